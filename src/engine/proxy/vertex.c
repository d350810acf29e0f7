/*
 * vertex.c
 *	  Changes to the proxy graph, with the bookkeeping that covers need.
 *
 * A vertex stands for sites of one node that are connected among themselves.  Every
 * change to the graph goes through here, since it may outdate a tally.
 */
#include "engine/proxy/vertex.h"

Ref
vertex_create(DcEngine *e, Ref node, Summary summary)
{
	Ref ref = graph_add_vertex(e, summary,
							   summary.weight > 0 ? node_at(e, node)->level + 1 : 0);

	vertex_at(e, ref)->node = node;
	node_at(e, node)->vertices++;
	cover_outdate_component(e, ref);
	return ref;
}

void
vertex_dissolve(DcEngine *e, Ref ref)
{
	const Vertex *vertex = vertex_at(e, ref);

	cover_release(e, ref, NULL);
	shelter_forget(e, ref);

	/* From the highest level down, so that no search climbs to an edge soon to go. */
	while (vertex->degree > 0)
		vertex_cut(e, ref, &vertex_edges(e, vertex)[vertex->degree - 1]);
	cover_outdate_component(e, ref);
	node_at(e, vertex->node)->vertices--;
	ASSERT(vertex->claimant == 0);
	graph_remove_vertex(e, ref);
}

void
vertex_dissolve_all(DcEngine *e, const Node *node)
{
	Ref vertices[TILE_SLOTS];
	uint32_t count = node_list_vertices(e, node, vertices);

	for (uint32_t i = 0; i < count; i++)
		vertex_dissolve(e, vertices[i]);
}

void
vertex_absorb(DcEngine *e, Ref keeper, Ref ref)
{
	const Vertex *vertex = vertex_at(e, ref);
	Summary summary = cover_own_summary(e, keeper);

	ASSERT(keeper != ref && vertex_at(e, keeper)->node == vertex->node);
	shelter_end(e, keeper);
	shelter_end(e, ref);
	summary_include(e, &summary, cover_own_summary(e, ref));
	cover_set_own_summary(e, keeper, summary);
	cover_transfer(e, ref, keeper);

	/* Linking moves only the halves at its own two vertices. */
	for (uint32_t i = 0; i < vertex->degree; i++)
	{
		const HalfEdge *edge = &vertex_edges(e, vertex)[i];

		if (adjacency_find(e, keeper, edge->other) == NULL)
			vertex_link(e, keeper, edge->other, (EdgeEnd){edge->witness, 0},
						(EdgeEnd){edge_twin(e, edge)->witness, 0});
	}
	vertex_dissolve(e, ref);
}

void
vertex_link(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v)
{
	ASSERT(vertex_at(e, u)->node != vertex_at(e, v)->node);
	if (e->shared->phase == PHASE_LOADING)
	{
		graph_load_edge(e, u, v, at_u, at_v);
		return;
	}
	if (e->proxy->fresh_tallies > 0 && forest_root(e, u) != forest_root(e, v))
	{
		cover_outdate_component(e, u);
		cover_outdate_component(e, v);
	}
	graph_link(e, u, v, at_u, at_v);
	engine_poll(e, 30);
}

void
vertex_cut(DcEngine *e, Ref u, const HalfEdge *edge)
{
	Ref v = edge->other;

	shelter_end(e, u);
	shelter_end(e, v);

	/* One of the two parts keeps the old anchor. */
	if (graph_cut(e, u, edge))
	{
		cover_outdate_component(e, u);
		cover_outdate_component(e, v);
	}
	engine_poll(e, 30);
}
