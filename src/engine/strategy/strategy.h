/*
 * strategy.h
 *	  The interface of a strategy: a way of keeping components over the tree of sites.
 */
#ifndef DISKCONN_STRATEGY_STRATEGY_H
#define DISKCONN_STRATEGY_STRATEGY_H

#include "engine/strategy/state.h"
#include "engine/tree/places.h"

/* How many of its latest changes a one-way strategy can take back, at least. */
#define HISTORY_LENGTH 8192

/* How many sites are prefetched for at once, in how many nodes, and how many vertices in each. */
#define PREFETCH_SITES 8
#define PREFETCH_NODES (2 * PREFETCH_SITES)
#define PREFETCH_VERTICES 2

/* Vertices that the next few changes touch, each with the key of the site that does. */
typedef struct TouchedVertices
{
	size_t count;
	Ref vertices[PREFETCH_NODES * PREFETCH_VERTICES];
	Key keys[PREFETCH_NODES * PREFETCH_VERTICES];
	bool reweighed[PREFETCH_NODES * PREFETCH_VERTICES]; /* as its component will be */
} TouchedVertices;

/* A component is named by a root, which means nothing outside its strategy. */
typedef void (*RootVisitor)(DcEngine *e, Ref root, void *arg);

/* How queries read a strategy's components.  None of these writes. */
typedef struct ComponentReader
{
	/* The number of components, in all groups.  It must not read the arena. */
	uint64_t (*count)(const DcEngine *e);

	/* The root of the component of a site that has this vertex. */
	Ref (*root_of)(const DcEngine *e, Ref vertex);

	/* Whether the sites that have these vertices are in one component.  Optional. */
	bool (*are_joined)(const DcEngine *e, Ref u, Ref v);

	/* A component's size and smallest key. */
	Summary (*summary_of)(const DcEngine *e, Ref root);

	/*
	 * Visits each key in a site's component, given its place.  Returns
	 * false, having visited none, if searching the disk graph would be faster.
	 */
	bool (*visit_members)(DcEngine *e, Place member, DcKeyVisitor visit, void *arg);

	/* Visits the root of each component of one group's tree. */
	void (*visit_roots)(DcEngine *e, const Node *tree, RootVisitor visit, void *arg);
} ComponentReader;

typedef struct Strategy
{
	/* Finds the components of a tree that has just been bulk loaded. */
	void (*connect)(DcEngine *e, Ref tree);

	/* Whether a site, whose key no other has, can be inserted.  NULL if all can. */
	bool (*accepts)(DcEngine *e, Ref group, const Site *site);

	/* Puts a site that it accepts in the group's tree, and in its component. */
	void (*insert)(DcEngine *e, Ref group, const Site *site);

	/* Removes the site in a place.  Returns false, doing nothing, if it cannot. */
	bool (*remove)(DcEngine *e, Place place);

	/*
	 * Gives the site in a place a new centre and time, if that is cheaper than removing
	 * and inserting it.  Returns whether it did.  Optional.
	 */
	bool (*shift)(DcEngine *e, Place place, const Site *to);

	/* Does what was put off until the end of a build or a batch.  Optional. */
	void (*settle)(DcEngine *e);

	/* Whether it holds results of the covering test.  NULL if it never does. */
	bool (*relies_on_horizon)(const DcEngine *e);

	/* Prefetches what a change will read beyond a site's node.  Optional. */
	void (*prefetch)(const DcEngine *e, const TouchedVertices *touched);

	/*
	 * It leaves a removed site's node, key and group in place, to be able to take
	 * changes back.  Only a rebuild frees them.
	 */
	bool one_way;

	const ComponentReader *reader;
} Strategy;

#endif
