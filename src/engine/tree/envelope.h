/*
 * envelope.h
 *	  Disk-union queries on a crowd, with a bounded cost for equal radii in the plane.
 */
#ifndef DISKCONN_TREE_ENVELOPE_H
#define DISKCONN_TREE_ENVELOPE_H

#include "engine/tree/covering.h"

/*
 * The slot of one of a crowd's sites that touches a site of another node, or NO_SLOT.
 * Sites that cover "spared" may be passed over; it may be NULL.  Only for writers,
 * since it may build an envelope.
 */
extern uint32_t envelope_find_touching(DcEngine *e, Node *clique, const Site *site,
									   const CoverTarget *ignore_covering);

/* A site has joined the node, or is about to leave it. */
extern void envelopes_add(DcEngine *e, Node *node, const Site *site);
extern void envelopes_remove(DcEngine *e, const Node *node, const Site *site);

extern void envelopes_drop(DcEngine *e, Node *node);

#endif
