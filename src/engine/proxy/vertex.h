/*
 * vertex.h
 *	  Changes to the proxy graph, with the bookkeeping that covers need.
 */
#ifndef DISKCONN_PROXY_VERTEX_H
#define DISKCONN_PROXY_VERTEX_H

#include "engine/proxy/cover.h"

/* The caller labels the sites.  A vertex with none is never an anchor. */
extern Ref vertex_create(DcEngine *e, Ref node, Summary summary);

/* Pushes the nodes that it had claimed on the stack; see cover_release(). */
extern void vertex_dissolve(DcEngine *e, Ref ref);

/* Hands a vertex's edges, claims and load to another of its tile, and frees it. */
extern void vertex_absorb(DcEngine *e, Ref keeper, Ref ref);

extern void vertex_link(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v);
extern void vertex_cut(DcEngine *e, Ref u, const HalfEdge *edge);

#endif
