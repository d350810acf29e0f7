/*
 * graph.h
 *	  Fully dynamic connectivity for the proxy graph.
 */
#ifndef DISKCONN_GRAPH_GRAPH_H
#define DISKCONN_GRAPH_GRAPH_H

#include "engine/graph/adjacency.h"

extern Ref graph_add_vertex(DcEngine *e, Summary summary, int height);
extern void graph_remove_vertex(DcEngine *e, Ref isolated);

extern void graph_link(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v);

/* Returns whether the component fell in two. */
extern bool graph_cut(DcEngine *e, Ref u, const HalfEdge *edge);

/*
 * Bulk loading, with no other changes in between.  The vertices are all there are,
 * and should come in an order that keeps neighbours close.
 */
extern void graph_begin_load(DcEngine *e, const Ref *vertices, size_t count);
extern void graph_load_edge(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v);
extern void graph_end_load(DcEngine *e, const Ref *vertices, size_t count);

#endif
