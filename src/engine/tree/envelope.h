/*
 * envelope.h
 *	  Disk-union queries of bounded cost, on large cliques of equal planar disks.
 */
#ifndef DISKCONN_TREE_ENVELOPE_H
#define DISKCONN_TREE_ENVELOPE_H

#include "engine/tree/node.h"

/*
 * Sets *slot to that of a site of a large clique that touches a site of another node, or
 * to NO_SLOT.  Returns false if no envelope can tell.  The site must be within reach of
 * the box of the clique's centres.
 */
extern bool envelope_find_touching(DcEngine *e, Node *clique, const Site *site,
								   uint32_t *slot);

/* Hears that such a search has wasted steps, and builds an envelope once that would pay. */
extern void envelope_note_slow_search(DcEngine *e, Node *clique, const Site *site,
									  uint32_t steps);

/* Adds a site that has joined a node to its envelopes.  Another radius ends them. */
extern void envelopes_add(DcEngine *e, Node *node, const Site *site);

/* Takes a site that is leaving a node out of its envelopes, if it has any. */
extern void envelopes_remove(DcEngine *e, Node *node, const Site *site);

/* Frees a node's envelopes, if it has any. */
extern void envelopes_drop(DcEngine *e, Node *node);

#endif
