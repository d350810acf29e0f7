/*
 * join.h
 *	  Finding the sets that some sites touch, and uniting them.
 */
#ifndef DISKCONN_INCREMENTAL_JOIN_H
#define DISKCONN_INCREMENTAL_JOIN_H

#include "engine/incremental/disjoint_sets.h"

/* In a bulk load, unites a node's sets with those that they touch.  Call for every node. */
extern void join_node(DcEngine *e, Ref ref);

/*
 * Unites the sets that a new site touches, and counts it among them.  Returns its element,
 * or zero if it touches none.
 */
extern Ref join_newcomer(DcEngine *e, Ref tree, const Site *site);

/* Corrects what is noted of the subtrees over a node, which is getting a new site. */
extern void join_note_arrival(DcEngine *e, Ref ref, const Site *site);

#endif
