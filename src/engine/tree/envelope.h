/*
 * envelope.h
 *	  Disk-union queries of bounded cost, on large cliques of equal planar disks.
 */
#ifndef DISKCONN_TREE_ENVELOPE_H
#define DISKCONN_TREE_ENVELOPE_H

#include "engine/tree/covering.h"

/*
 * The slot of a site of a large clique that touches a site of another node, or
 * NO_SLOT.  It may pass over the sites that cover ignore_covering, if that is not
 * NULL.  Only a writer may call it, since it may build an envelope.
 */
extern uint32_t envelope_find_touching(DcEngine *e, Node *clique, const Site *site,
									   const CoverTarget *ignore_covering);

/* Adds a site that has joined a node to its envelopes.  Another radius ends them. */
extern void envelopes_add(DcEngine *e, Node *node, const Site *site);

/* Takes a site that is leaving a node out of its envelopes, if it has any. */
extern void envelopes_remove(DcEngine *e, const Node *node, const Site *site);

/* Frees a node's envelopes, if it has any. */
extern void envelopes_drop(DcEngine *e, Node *node);

#endif
