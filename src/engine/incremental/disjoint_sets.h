/*
 * disjoint_sets.h
 *	  Disjoint sets of sites, whose latest changes can be taken back.
 */
#ifndef DISKCONN_INCREMENTAL_DISJOINT_SETS_H
#define DISKCONN_INCREMENTAL_DISJOINT_SETS_H

#include "engine/incremental/state.h"
#include "engine/strategy/strategy.h"

/* Any number of sites may have an element as vertex.  Only a root's load counts. */
typedef struct Element
{
	Key least;
	uint32_t weight;
	Ref parent;
} Element;

static inline Element *
element_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

static inline Ref
sets_find(const DcEngine *e, Ref ref)
{
	while (element_at(e, ref)->parent != 0)
		ref = element_at(e, ref)->parent;
	return ref;
}

/* In members.c. */
extern const ComponentReader sets_reader;

extern Ref sets_create(DcEngine *e, Summary summary);
extern void sets_add(DcEngine *e, Ref root, Key key);

/* Takes two roots, and returns the root of their union. */
extern Ref sets_unite(DcEngine *e, Ref a, Ref b);

/* Notes that all the sites of a clique and its subtree are in one set. */
extern void sets_mark_united(DcEngine *e, Ref clique, Ref root);

/* The changes from here on belong to this site's insertion. */
extern void sets_begin_insertion(DcEngine *e, Key key);

extern bool sets_remember(const DcEngine *e, Key key);

/* Takes back the changes of the latest insertion, and returns its key. */
extern Key sets_undo_insertion(DcEngine *e);

#endif
