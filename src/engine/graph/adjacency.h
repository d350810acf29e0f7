/*
 * adjacency.h
 *	  The edge lists under graph.c.
 */
#ifndef DISKCONN_GRAPH_ADJACENCY_H
#define DISKCONN_GRAPH_ADJACENCY_H

#include "engine/graph/forest.h"
#include "engine/graph/state.h"

#define MAX_CURSOR ((1U << 27) - 1)
#define DEGREE_BITS 27

/* What the geometry remembers at one end of an edge; see proxy/link.c. */
typedef struct EdgeEnd
{
	uint32_t witness;
	uint32_t cursor;
} EdgeEnd;

/* An edge as one of its vertices lists it. */
typedef struct HalfEdge
{
	Ref other;
	uint32_t twin; /* the other half's place in the other's list */
	uint32_t witness;
	unsigned cursor : 27;
	unsigned level : 5;
} HalfEdge;

typedef struct Vertex
{
	Cluster cluster;
	Ref edges; /* in order of level */
	unsigned degree : DEGREE_BITS;
	unsigned order : 5; /* there is room for 2^order edges, or for none if it is 0 */

	/* The rest is the geometry's; see proxy/vertex.c and proxy/cover.c. */
	Ref node;
	Ref claimant;
} Vertex;

_Static_assert(sizeof(Vertex) == 48, "a sparse table has a vertex for each row");

static inline Vertex *
vertex_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

static inline uint32_t
vertex_capacity(const Vertex *vertex)
{
	return vertex->order > 0 ? 1U << vertex->order : 0;
}

static inline HalfEdge *
vertex_edges(const DcEngine *e, const Vertex *vertex)
{
	return vertex->order > 0 ? arena_at(e, vertex->edges) : NULL;
}

static inline HalfEdge *
edge_twin(const DcEngine *e, const HalfEdge *edge)
{
	return &vertex_edges(e, vertex_at(e, edge->other))[edge->twin];
}

/* u's half of the edge, or NULL.  It moves when the graph is next changed. */
extern HalfEdge *adjacency_find(const DcEngine *e, Ref u, Ref v);

/* The place of the vertex's first edge of this level or a higher one. */
extern uint32_t adjacency_first(const DcEngine *e, const Vertex *vertex,
								unsigned level);

/* These keep the forest's masks of levels right, and do nothing else to it. */
extern void adjacency_add(DcEngine *e, Ref u, Ref v, unsigned level, EdgeEnd at_u,
						  EdgeEnd at_v);
extern void adjacency_remove(DcEngine *e, Ref u, const HalfEdge *edge);
extern void adjacency_lower(DcEngine *e, Ref u, const HalfEdge *edge, unsigned level);

#endif
