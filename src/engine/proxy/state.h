/*
 * state.h
 *	  The proxy layer's part of the shared state and of each node, and its workspace.
 */
#ifndef DISKCONN_PROXY_STATE_H
#define DISKCONN_PROXY_STATE_H

#include "engine/tree/node.h"

typedef struct ProxyState
{
	uint64_t claims;
	uint64_t sheltered; /* vertices; see shelter.c */
	uint64_t fresh_tallies;
	uint64_t hung_components; /* of the graph, that are counted in a claim's tally */
} ProxyState;

typedef struct ProxyWork
{
	RefList unsettled; /* claimed nodes whose tallies are stale */
	RefList owed;      /* groups whose roots are owed a review */
} ProxyWork;

/* Some components of the proxy graph, and their sites; see cover.c. */
typedef struct Tally
{
	Key least;
	uint32_t weight;
	uint32_t components;
} Tally;

/* The start of a node's annex, under a strategy that keeps the proxy graph. */
typedef struct ProxyNode
{
	Tally tally;
	bool tally_is_fresh;
	bool owed; /* a review; see shade.c */
	bool
		spared; /* a shelter has spared one of its vertices an edge, or the search for one */
	bool unlinked; /* some of its sites have to look for edges at that review */
	Ref cover;     /* the vertex that claims it, or zero */
	uint32_t cover_witness; /* the tag of that vertex's covering site */
	Ref previous_claim;     /* among that vertex's */
	Ref next_claim;
	uint32_t unsettled; /* its place in that list, plus one */
} ProxyNode;

_Static_assert(sizeof(ProxyNode) <= NODE_ANNEX, "the annex is too small");

/* The proxy layer's part of a node. */
static inline ProxyNode *
proxy_node(const Node *node)
{
	return node_annex(node);
}

/* The same, of the node with this name. */
static inline ProxyNode *
proxy_at(const DcEngine *e, Ref ref)
{
	return proxy_node(node_at(e, ref));
}

#endif
