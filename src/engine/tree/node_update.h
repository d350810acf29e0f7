/*
 * node_update.h
 *	  A node's sites as they come and go, with a crowd's bounds and envelopes in step.
 */
#ifndef DISKCONN_TREE_NODE_UPDATE_H
#define DISKCONN_TREE_NODE_UPDATE_H

#include "engine/tree/node.h"

extern void node_free(DcEngine *e, Ref ref);

/* These leave vertices and extents to the caller.  Removal moves other sites. */
extern uint32_t node_append(DcEngine *e, Ref ref, const Site *site);

extern bool node_remove(DcEngine *e, Ref ref, uint32_t slot);

/* What the node's extent should be, given its children's. */
extern Box node_measure(const DcEngine *e, const Node *node);

/* All of a node's sites, or all of one vertex's. */
extern Summary node_whole_summary(const DcEngine *e, const Node *node);
extern Summary node_vertex_summary(const DcEngine *e, const Node *node, Ref vertex);

#endif
