/*
 * region_edges.c
 *	  The proxy graph's edges between vertices of sites and regions.
 *
 * The vertex's end of such an edge has a witness like any other.  The region's end
 * has, in its place, the vertex's assignment to a random site that touches that
 * witness.
 */
#include "engine/decremental/region_edges.h"

#include "engine/tree/bvh.h"

/* Assigns the vertex for one of its sites, named in *end.  Zero if none touches. */
static Ref
assign(DcEngine *e, Ref vertex, Ref region, EdgeEnd *end)
{
	const Node *node = node_at(e, vertex_at(e, vertex)->node);
	const Box *extent = &bvh_bounds(e, node_at(e, region))[1].extent;
	uint32_t windows = (node->used + MASK_SLOTS - 1) / MASK_SLOTS;
	uint32_t start = end->cursor < node->used ? end->cursor : 0;

	if (!boxes_meet(extent, &node->extent))
		return 0;

	/*
	 * A large clique's sites before the cursor have failed.  They get a second try,
	 * once, in case a site has been restored to the region since.
	 */
	for (uint32_t i = 0; i < windows + (start % MASK_SLOTS > 0); i++)
	{
		uint32_t first = (start / MASK_SLOTS + i) % windows * MASK_SLOTS;
		SiteBlock *blocks = block_of(e, node_blocks(e, node), first);
		Mask slots = node->bvh != 0 ? node_window(e, node, first)
									: node_members(e, node, vertex);
		uint32_t slot;

		if (i == 0)
			slots = mask_minus(slots, mask_first(start % MASK_SLOTS));
		while (mask_take(&slots, &slot))
		{
			Site site = slot_site(e, blocks, slot);
			Ref assignment =
				site_meets(&e->geometry, &site, extent)
					? reveal_assign(e, region, &(DiskQuery){.touched = &site}, vertex,
									ASSIGNED_VERTEX)
					: 0;

			if (assignment == 0)
				continue;
			*end = (EdgeEnd){key_tag(site.key), node->bvh != 0 ? first + slot : 0};
			return assignment;
		}
		engine_poll(e, MASK_SLOTS);
	}
	return 0;
}

void
region_link(DcEngine *e, Ref vertex, Ref region)
{
	Ref other = region_at(e, region)->vertex;
	EdgeEnd end = {0, 0};

	if (other == 0 || adjacency_find(e, vertex, other) != NULL)
		return;

	Ref assignment = assign(e, vertex, region, &end);

	if (assignment != 0)
		vertex_link(e, vertex, other, end, (EdgeEnd){assignment, 0});
}

void
region_link_above(DcEngine *e, Ref vertex)
{
	RegionWalk walk = {.path = node_at(e, vertex_at(e, vertex)->node)};

	while (regions_next(e, &walk) != 0)
		region_link(e, vertex, walk.region);
}

/* The site touches its own copy, so this always finds witnesses. */
void
region_link_member(DcEngine *e, const Site *site)
{
	const Map *map = &decremental_state(e)->memberships;

	for (const MapEntry *entry = map_find(e, map, site->key); entry != NULL;
		 entry = map_find_next(e, map, entry))
		region_link(e, site->vertex, entry->ref);
}

bool
region_renew_edge(DcEngine *e, Ref vertex, HalfEdge *edge)
{
	ASSERT(is_region_vertex(e, edge->other));

	EdgeEnd end = {0, edge->cursor};
	Ref assignment = assign(e, vertex, vertex_at(e, edge->other)->node, &end);

	if (assignment == 0)
		return false;
	reveal_unassign(e, edge_twin(e, edge)->witness);
	edge_twin(e, edge)->witness = assignment;
	edge->witness = end.witness;
	edge->cursor = end.cursor <= MAX_CURSOR ? end.cursor & MAX_CURSOR : 0;
	return true;
}

void
region_cut_edge(DcEngine *e, Ref vertex, const HalfEdge *edge)
{
	if (is_region_vertex(e, edge->other))
		reveal_unassign(e, edge_twin(e, edge)->witness);
	vertex_cut(e, vertex, edge);
}

void
region_dissolve_vertex(DcEngine *e, Ref ref)
{
	const Vertex *vertex = vertex_at(e, ref);

	while (vertex->degree > 0)
		region_cut_edge(e, ref, &vertex_edges(e, vertex)[vertex->degree - 1]);
	vertex_dissolve(e, ref);
}
