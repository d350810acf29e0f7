/*
 * witness.h
 *	  Finding a touching pair of sites between two vertices.
 */
#ifndef DISKCONN_PROXY_WITNESS_H
#define DISKCONN_PROXY_WITNESS_H

#include "engine/proxy/vertex.h"

/*
 * Looks for a site of u that touches a site of v.  Returns whether there is one, and
 * sets the two sites' tags.  u must not be a large clique.
 */
extern bool witness_find(DcEngine *e, Ref u, Ref v, uint32_t *at_u, uint32_t *at_v);

/* Gives one of u's edges new witnesses.  Returns false if no pair touches any more. */
extern bool witness_renew(DcEngine *e, Ref u, HalfEdge *edge);

/* Pulls a clique's cursors back to this slot, after the sites from it on have moved. */
extern void witness_rewind(const DcEngine *e, const Node *clique, uint32_t first);

#endif
