/*
 * vertex.h
 *	  Changes to the proxy graph, with the bookkeeping that covers need.
 */
#ifndef DISKCONN_PROXY_VERTEX_H
#define DISKCONN_PROXY_VERTEX_H

#include "engine/proxy/shelter.h"

/*
 * Adds a vertex for some sites of a node, which the caller must label with it.  A
 * vertex with an empty summary is the lowest of all, and so anchors no sites.
 */
extern Ref vertex_create(DcEngine *e, Ref node, Summary summary);

/* Cuts a vertex's edges, ends its claims and frees it. */
extern void vertex_dissolve(DcEngine *e, Ref ref);

/* Dissolves all of a node's vertices. */
extern void vertex_dissolve_all(DcEngine *e, const Node *node);

/* Hands a vertex's edges, claims and summary to another of its tile, and frees it. */
extern void vertex_absorb(DcEngine *e, Ref keeper, Ref ref);

/*
 * Adds an edge between vertices of different nodes that have none, in a build or
 * after.
 */
extern void vertex_link(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v);

/* Removes an edge, given u's half. */
extern void vertex_cut(DcEngine *e, Ref u, const HalfEdge *edge);

#endif
