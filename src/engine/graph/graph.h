/*
 * graph.h
 *	  Fully dynamic connectivity for the proxy graph.
 */
#ifndef DISKCONN_GRAPH_GRAPH_H
#define DISKCONN_GRAPH_GRAPH_H

#include "engine/graph/adjacency.h"

/*
 * Adds a vertex with no edges.  A component's anchor is its vertex of greatest height.
 */
extern Ref graph_add_vertex(DcEngine *e, Summary summary, int height);

/* Frees a vertex that has no edges. */
extern void graph_remove_vertex(DcEngine *e, Ref isolated);

/* Adds an edge between two vertices that have none, joining their components. */
extern void graph_link(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v);

/* Removes an edge, given u's half.  Returns whether its component fell in two. */
extern bool graph_cut(DcEngine *e, Ref u, const HalfEdge *edge);

/*
 * Starts loading the edges among vertices that have none.  An order that keeps
 * neighbours close makes later cuts faster.  Until graph_end_load(), the graph takes
 * no other change, and its components are unknown.
 */
extern void graph_begin_load(DcEngine *e, const Ref *vertices, size_t count);

/* Adds an edge between two of those vertices that have none. */
extern void graph_load_edge(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v);

/* Finds the components.  Takes the same array as graph_begin_load(). */
extern void graph_end_load(DcEngine *e, const Ref *vertices, size_t count);

#endif
