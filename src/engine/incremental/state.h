/*
 * state.h
 *	  The insert-only strategy's part of the shared state and of each node.
 */
#ifndef DISKCONN_INCREMENTAL_STATE_H
#define DISKCONN_INCREMENTAL_STATE_H

#include "engine/geometry/clearing.h"
#include "engine/tree/node.h"

typedef struct IncrementalState
{
	uint64_t sets;
	Ref history;    /* the undo log; see disjoint_sets.c */
	uint64_t undos; /* how many insertions have been taken back */
	bool any_notes; /* some node has one of the two below */
} IncrementalState;

typedef struct IncrementalNode
{
	Ref united; /* an element whose set has all the sites here and below, or zero */

	/* An element whose set has all that reach into the clearing, or zero; until an undo. */
	Ref cleared;
	uint64_t undos;
	Clearing clearing;
} IncrementalNode;

_Static_assert(sizeof(IncrementalNode) <= NODE_ANNEX, "the annex is too small");

/* The strategy's state, in an engine where it is in force. */
static inline IncrementalState *
incremental_state(const DcEngine *e)
{
	ASSERT(e->shared->options.strategy == DC_INCREMENTAL);
	return e->own_state;
}

/* The strategy's part of a node, in such an engine. */
static inline IncrementalNode *
incremental_node(const Node *node)
{
	return node_annex(node);
}

#endif
