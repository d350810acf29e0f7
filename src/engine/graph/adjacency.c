/*
 * adjacency.c
 *	  Vertices and their lists of edges.
 *
 * Each vertex has an array of half edges in order of level, so that a search finds
 * those of one level without reading the rest.  Order within a level is free, so
 * opening or closing a gap moves one half for each level that it passes.
 */
#include "engine/graph/adjacency.h"

/* Below this degree, not worth fetching the other vertex to compare. */
#define SHORT_LIST 12

static inline uint32_t
first_of_level(const HalfEdge *edges, uint32_t low, uint32_t high, unsigned level)
{
	while (low < high)
	{
		uint32_t middle = low + (high - low) / 2;

		if (edges[middle].level < level)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

uint32_t
adjacency_first(const DcEngine *e, const Vertex *vertex, unsigned level)
{
	return first_of_level(vertex_edges(e, vertex), 0, vertex->degree, level);
}

static inline HalfEdge *
scan(const DcEngine *e, const Vertex *vertex, Ref other)
{
	HalfEdge *edges = vertex_edges(e, vertex);

	e->counts->bounds += vertex->degree / 16;
	for (uint32_t i = 0; i < vertex->degree; i++)
		if (edges[i].other == other)
			return &edges[i];
	return NULL;
}

HalfEdge *
adjacency_find(const DcEngine *e, Ref u, Ref v)
{
	const Vertex *from = vertex_at(e, u);

	if (from->degree <= SHORT_LIST || from->degree <= vertex_at(e, v)->degree)
		return scan(e, from, v);

	const HalfEdge *back = scan(e, vertex_at(e, v), u);

	return back != NULL ? edge_twin(e, back) : NULL;
}

static inline void
move_half(const DcEngine *e, HalfEdge *edges, uint32_t from, uint32_t to)
{
	edges[to] = edges[from];
	edge_twin(e, &edges[to])->twin = to;
}

/* Moves a gap down to the end of the edges of this level, and returns its place. */
static uint32_t
sink_gap(const DcEngine *e, HalfEdge *edges, uint32_t gap, unsigned level)
{
	while (gap > 0 && edges[gap - 1].level > level)
	{
		uint32_t first = first_of_level(edges, 0, gap - 1, edges[gap - 1].level);

		move_half(e, edges, first, gap);
		gap = first;
	}
	return gap;
}

static void
set_order(DcEngine *e, Vertex *vertex, unsigned order)
{
	if (order == DEGREE_BITS)
		engine_fail(e, DC_TOO_LARGE);
	vertex->edges =
		arena_resize(e, vertex->edges, vertex_capacity(vertex) * sizeof(HalfEdge),
					 sizeof(HalfEdge) << order);
	vertex->order = order & 31;
}

static uint32_t
open_gap(DcEngine *e, Ref ref, unsigned level)
{
	Vertex *vertex = vertex_at(e, ref);

	if (vertex->degree == vertex_capacity(vertex))
		set_order(e, vertex, vertex->order + 1U);
	forest_set_levels(e, ref, vertex->cluster.levels | 1U << level);
	return sink_gap(e, vertex_edges(e, vertex), vertex->degree++, level);
}

static HalfEdge
make_half(Ref other, uint32_t twin, EdgeEnd end, unsigned level)
{
	uint32_t cursor = end.cursor < MAX_CURSOR ? end.cursor : MAX_CURSOR;

	return (HalfEdge){other, twin, end.witness, cursor & MAX_CURSOR, level & 31};
}

void
adjacency_add(DcEngine *e, Ref u, Ref v, unsigned level, EdgeEnd at_u, EdgeEnd at_v)
{
	ASSERT(u != v);
	ASSERT(adjacency_find(e, u, v) == NULL);
	ASSERT(level > 0 && level < 32);

	uint32_t in_u = open_gap(e, u, level);
	uint32_t in_v = open_gap(e, v, level);

	vertex_edges(e, vertex_at(e, u))[in_u] = make_half(v, in_v, at_u, level);
	vertex_edges(e, vertex_at(e, v))[in_v] = make_half(u, in_u, at_v, level);
	e->graph->edges++;
	e->counts->edge_updates++;
}

/* The vertex's mask of levels, less the edge at this place. */
static uint32_t
levels_without(const Vertex *vertex, const HalfEdge *edges, uint32_t place)
{
	unsigned level = edges[place].level;

	if ((place > 0 && edges[place - 1].level == level) ||
		(place + 1 < vertex->degree && edges[place + 1].level == level))
		return vertex->cluster.levels;
	return vertex->cluster.levels & ~(1U << level);
}

static void
remove_half(DcEngine *e, Ref ref, uint32_t gap)
{
	Vertex *vertex = vertex_at(e, ref);
	HalfEdge *edges = vertex_edges(e, vertex);

	forest_set_levels(e, ref, levels_without(vertex, edges, gap));
	while (gap + 1 < vertex->degree)
	{
		uint32_t last =
			first_of_level(edges, gap + 2, vertex->degree, edges[gap + 1].level + 1U) -
			1;

		move_half(e, edges, last, gap);
		gap = last;
	}
	vertex->degree--;
	if (vertex->order > 2 && vertex->degree <= vertex_capacity(vertex) / 4)
		set_order(e, vertex, vertex->order - 1U);
}

void
adjacency_remove(DcEngine *e, Ref u, const HalfEdge *edge)
{
	HalfEdge half = *edge;

	ASSERT(edge_twin(e, edge)->other == u);
	remove_half(e, u, (uint32_t) (edge - vertex_edges(e, vertex_at(e, u))));
	remove_half(e, half.other, half.twin);
	e->graph->edges--;
	e->counts->edge_updates++;
}

static void
lower_half(DcEngine *e, Ref ref, uint32_t place, unsigned level)
{
	Vertex *vertex = vertex_at(e, ref);
	HalfEdge *edges = vertex_edges(e, vertex);
	HalfEdge half = edges[place];

	forest_set_levels(e, ref, levels_without(vertex, edges, place) | 1U << level);
	place = sink_gap(e, edges, place, level);
	half.level = level & 31;
	edges[place] = half;
	edge_twin(e, &half)->twin = place;
}

void
adjacency_lower(DcEngine *e, Ref u, const HalfEdge *edge, unsigned level)
{
	HalfEdge half = *edge;

	ASSERT(level > 0 && level < edge->level);
	lower_half(e, u, (uint32_t) (edge - vertex_edges(e, vertex_at(e, u))), level);
	lower_half(e, half.other, half.twin, level);
	e->counts->edge_updates++;
}
