/*
 * state.h
 *	  The insert-only strategy's part of the shared state and of each node.
 */
#ifndef DISKCONN_INCREMENTAL_STATE_H
#define DISKCONN_INCREMENTAL_STATE_H

#include "engine/tree/node.h"

typedef struct IncrementalState
{
	uint64_t sets;
	Ref history;     /* the undo log; see disjoint_sets.c */
	bool any_united; /* some node has been marked */
} IncrementalState;

typedef struct IncrementalNode
{
	Ref united; /* an element whose set has all the sites here and below, or zero */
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
