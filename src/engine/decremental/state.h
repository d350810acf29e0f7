/*
 * state.h
 *	  The delete-only strategy's part of the shared state and of each node.
 */
#ifndef DISKCONN_DECREMENTAL_STATE_H
#define DISKCONN_DECREMENTAL_STATE_H

#include "engine/proxy/state.h"

typedef struct DecrementalState
{
	Map memberships; /* key -> each region and slot that has it */
	Ref history;     /* of the latest removals; see removals.c */
} DecrementalState;

typedef struct DecrementalNode
{
	ProxyNode proxy;
	Ref regions;    /* the first of the canonical path that ends here */
	Ref path_above; /* where the next path up that has regions ends */
	Ref assignment; /* to a site that covers it, while it is dormant */
} DecrementalNode;

_Static_assert(sizeof(DecrementalNode) <= NODE_ANNEX, "the annex is too small");

/* The strategy's state, in an engine where it is in force. */
static inline DecrementalState *
decremental_state(const DcEngine *e)
{
	ASSERT(e->shared->options.strategy == DC_DECREMENTAL);
	return e->own_state;
}

/* The strategy's part of a node, in such an engine. */
static inline DecrementalNode *
decremental_node(const Node *node)
{
	return node_annex(node);
}

#endif
