/*
 * node_update.h
 *	  A node's sites as they come and go, with its BVH and envelopes in step.
 */
#ifndef DISKCONN_TREE_NODE_UPDATE_H
#define DISKCONN_TREE_NODE_UPDATE_H

#include "engine/tree/places.h"

/* Frees a node that has no vertices, with its sites.  Their places must be dropped. */
extern void node_free(DcEngine *e, Ref ref);

/*
 * Adds a site in a new last slot, which it returns.  The caller sees to the vertex,
 * the extents and the totals.
 */
extern uint32_t node_append(DcEngine *e, Ref ref, const Site *site);

/*
 * Takes the site out of a slot; the caller sees to its vertex, the extents and the
 * totals.  Other sites may move.  Returns whether a large clique was sorted
 * afresh, so that every place in it is out of date.
 */
extern bool node_remove(DcEngine *e, Ref ref, uint32_t slot);

/* What the node's extent should be, given its children's. */
extern Box node_measure(const DcEngine *e, const Node *node);

/* The same, leaving its children out. */
extern Box node_measure_own(const DcEngine *e, const Node *node);

/* The summary of all of a node's own sites. */
extern Summary node_whole_summary(const DcEngine *e, const Node *node);

/* The summary of the sites of one of a node's vertices. */
extern Summary node_vertex_summary(const DcEngine *e, const Node *node, Ref vertex);

#endif
