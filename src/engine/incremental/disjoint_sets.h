/*
 * disjoint_sets.h
 *	  Disjoint sets of sites, whose latest changes can be taken back.
 */
#ifndef DISKCONN_INCREMENTAL_DISJOINT_SETS_H
#define DISKCONN_INCREMENTAL_DISJOINT_SETS_H

#include "engine/incremental/state.h"
#include "engine/strategy/strategy.h"

/* This strategy's record for a vertex.  A root's summary is that of its whole set. */
typedef struct Element
{
	Key least;
	uint32_t weight;
	Ref parent;
} Element;

/* The element with this name. */
static inline Element *
element_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

/* The root of an element's set. */
static inline Ref
sets_find(const DcEngine *e, Ref ref)
{
	while (element_at(e, ref)->parent != 0)
		ref = element_at(e, ref)->parent;
	return ref;
}

/* In members.c. */
extern const ComponentReader sets_reader;

/* Makes a set of one element, for sites with this summary, and returns it. */
extern Ref sets_create(DcEngine *e, Summary summary);

/* Counts one more site in a set, given its root. */
extern void sets_add(DcEngine *e, Ref root, Key key);

/* Takes two roots, and returns the root of their union. */
extern Ref sets_unite(DcEngine *e, Ref a, Ref b);

/* Notes that all the sites of a subtree are in an element's set. */
extern void sets_mark_united(DcEngine *e, Ref ref, Ref element);

/* Notes that those which reach into a clearing are.  A zero element ends any such note. */
extern void sets_note_clearing(DcEngine *e, const Node *node, Ref element,
							   Clearing clearing);

/* Opens a site's insertion in the history.  The changes that follow belong to it. */
extern void sets_begin_insertion(DcEngine *e, Key key);

/* Whether the history reaches back to this key's insertion. */
extern bool sets_remember(const DcEngine *e, Key key);

/* Takes back the changes of the latest insertion, and returns its key. */
extern Key sets_undo_insertion(DcEngine *e);

#endif
