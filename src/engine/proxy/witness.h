/*
 * witness.h
 *	  Finding a touching pair of sites between two vertices.
 */
#ifndef DISKCONN_PROXY_WITNESS_H
#define DISKCONN_PROXY_WITNESS_H

#include "engine/proxy/vertex.h"

/* Finds tags for u's end and v's, where u is no crowd. */
extern bool witness_find(DcEngine *e, Ref u, Ref v, uint32_t *at_u, uint32_t *at_v);

/* Gives one of u's edges new witnesses, if there are any. */
extern bool witness_renew(DcEngine *e, Ref u, HalfEdge *edge);

extern void witness_rewind(const DcEngine *e, const Node *clique, uint32_t first);

#endif
