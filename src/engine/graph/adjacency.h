/*
 * adjacency.h
 *	  The edge lists under graph.c.
 */
#ifndef DISKCONN_GRAPH_ADJACENCY_H
#define DISKCONN_GRAPH_ADJACENCY_H

#include "engine/graph/graph.h"

/* The place of the vertex's first edge of this level or a higher one. */
extern uint32_t adjacency_first(const DcEngine *e, const Vertex *vertex,
								unsigned level);

/* These keep the forest's masks of levels right, and do nothing else to it. */
extern void adjacency_add(DcEngine *e, Ref u, Ref v, unsigned level, EdgeEnd at_u,
						  EdgeEnd at_v);
extern void adjacency_remove(DcEngine *e, Ref u, const HalfEdge *edge);
extern void adjacency_lower(DcEngine *e, Ref u, const HalfEdge *edge, unsigned level);

#endif
