/*
 * strategy.h
 *	  The ways of keeping components over the tree of sites.
 */
#ifndef DISKCONN_STRATEGY_STRATEGY_H
#define DISKCONN_STRATEGY_STRATEGY_H

#include "engine/tree/node.h"

/* How many of its latest changes a one-way strategy can take back, at least. */
#define HISTORY_LENGTH 8192

/* A component is named by a root, which means nothing outside its strategy. */
typedef void (*RootVisitor)(DcEngine *e, Ref root, void *arg);

typedef struct ComponentReader
{
	Ref (*root_of)(const DcEngine *e, Ref vertex);
	Summary (*summary_of)(const DcEngine *e, Ref root);
	void (*visit_members)(DcEngine *e, const MapEntry *member, DcKeyVisitor visit,
						  void *arg);
	void (*visit_roots)(DcEngine *e, const Node *tree, RootVisitor visit, void *arg);
} ComponentReader;

typedef struct Strategy
{
	/* Finds the components of a tree that a build has just planted. */
	void (*connect)(DcEngine *e, Ref tree);

	/* Whether a site, whose key no other has, can be inserted.  NULL if all can. */
	bool (*accepts)(DcEngine *e, Ref group, const Site *site);
	void (*insert)(DcEngine *e, Ref group, const Site *site);

	/* Takes the site's map entry.  Returns false, doing nothing, if it cannot. */
	bool (*remove)(DcEngine *e, MapEntry *entry);

	const ComponentReader *reader;
} Strategy;

extern const Strategy dynamic_strategy;
extern const Strategy incremental_strategy;
extern const Strategy decremental_strategy;

static inline const Strategy *
strategy_of(const DcEngine *e)
{
	switch (e->shared->options.strategy)
	{
		case DC_INCREMENTAL:
			return &incremental_strategy;
		case DC_DECREMENTAL:
			return &decremental_strategy;
		default:
			return &dynamic_strategy;
	}
}

static inline Ref
root_of(const DcEngine *e, Ref vertex)
{
	return strategy_of(e)->reader->root_of(e, vertex);
}

static inline DcComponent
describe_root(const DcEngine *e, Ref root)
{
	Summary summary = strategy_of(e)->reader->summary_of(e, root);

	return (DcComponent){key_export(e, summary.least), summary.weight};
}

#endif
