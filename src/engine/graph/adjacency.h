/*
 * adjacency.h
 *	  Vertices and their lists of edges.
 */
#ifndef DISKCONN_GRAPH_ADJACENCY_H
#define DISKCONN_GRAPH_ADJACENCY_H

#include "engine/graph/forest.h"
#include "engine/graph/state.h"

#define MAX_CURSOR ((1U << 27) - 1)
#define DEGREE_BITS 27

/* What the graph's user keeps at one end of an edge.  The graph only stores it. */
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

	/* The graph's user keeps these two, which start as zero. */
	Ref node;
	Ref claimant;
} Vertex;

_Static_assert(sizeof(Vertex) == 48, "a sparse table has a vertex for each row");

/* The vertex with this name. */
static inline Vertex *
vertex_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

/* How many edges the vertex's list has room for. */
static inline uint32_t
vertex_capacity(const Vertex *vertex)
{
	return vertex->order > 0 ? 1U << vertex->order : 0;
}

/* The vertex's vertex->degree half edges, or NULL if it has no list. */
static inline HalfEdge *
vertex_edges(const DcEngine *e, const Vertex *vertex)
{
	return vertex->order > 0 ? arena_at(e, vertex->edges) : NULL;
}

/* The other half of an edge. */
static inline HalfEdge *
edge_twin(const DcEngine *e, const HalfEdge *edge)
{
	return &vertex_edges(e, vertex_at(e, edge->other))[edge->twin];
}

/* u's half of the edge to v, or NULL.  It moves when the graph is next changed. */
extern HalfEdge *adjacency_find(const DcEngine *e, Ref u, Ref v);

/* The place of the vertex's first edge of this level or a higher one. */
extern uint32_t adjacency_first(const DcEngine *e, const Vertex *vertex,
								unsigned level);

/*
 * Lists a new edge at both its ends.  This and the next two keep the forest's masks of
 * levels right, but neither join nor split its clusters.
 */
extern void adjacency_add(DcEngine *e, Ref u, Ref v, unsigned level, EdgeEnd at_u,
						  EdgeEnd at_v);

/* Takes an edge off both its lists, given u's half. */
extern void adjacency_remove(DcEngine *e, Ref u, const HalfEdge *edge);

/* Moves an edge to a lower level, given u's half. */
extern void adjacency_lower(DcEngine *e, Ref u, const HalfEdge *edge, unsigned level);

#endif
