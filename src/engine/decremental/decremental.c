/*
 * decremental.c
 *	  The delete-only strategy: sections 6.2 and 7 of the paper.
 *
 * Sites of like levels have edges as in the dynamic strategy.  A site meets the nodes
 * of lower levels only through regions (region.c), so removing a wide one touches the
 * few regions that it is in and what is assigned to it, however much it covers.
 * The tree keeps its shape, and a part split off a vertex can only have edges where
 * the vertex had, so no removal searches the tree.
 *
 * A node that a region's site covers is "dormant": it has one vertex, and no edges but
 * to that region.  It is assigned to a covering site, and wakes when the last covering
 * site goes, which happens once.
 *
 * A recently removed site can be put back, at a cost that grows with what it touches.
 */
#include "engine/decremental/decremental.h"

#include "engine/decremental/region_edges.h"
#include "engine/decremental/removals.h"
#include "engine/proxy/link.h"
#include "engine/proxy/proxy.h"
#include "engine/proxy/tile.h"
#include "engine/proxy/witness.h"
#include "engine/tree/node_update.h"
#include "engine/tree/tree.h"

/* Assigns a node with sites to a site that covers it.  Returns whether there is one. */
static bool
seek_cover(DcEngine *e, Ref ref)
{
	Node *node = node_at(e, ref);
	CoverTarget target = node_target(e, node);
	RegionWalk walk = {.path = node};
	Ref assignment = 0;

	ASSERT(!node_at(e, ref)->dormant);
	while (assignment == 0 && regions_next(e, &walk) != 0)
		assignment = reveal_assign(e, walk.region, &(DiskQuery){.covered = &target},
								   ref, ASSIGNED_NODE);
	decremental_node(node)->assignment = assignment;
	node->dormant = assignment != 0;
	return assignment != 0;
}

static void
end_dormancy(DcEngine *e, Node *node)
{
	if (node->dormant)
		reveal_unassign(e, decremental_node(node)->assignment);
	node->dormant = false;
}

static void
give_vertices(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);

	if (node->count > 0 && seek_cover(e, ref))
		node_label(e, node, vertex_create(e, ref, node_whole_summary(e, node)));
	else
		tile_give_vertices(e, ref);
}

static void
link_members(DcEngine *e, const Node *node, uint32_t first, Mask slots)
{
	uint32_t slot;

	while (decremental_state(e)->memberships.count > 0 && mask_take(&slots, &slot))
	{
		Site site = slot_site(e, node_blocks(e, node), first + slot);

		region_link_member(e, &site);
		engine_poll(e, 10);
	}
}

/* Makes all the edges that a node's sites call for. */
static void
connect_node(DcEngine *e, Ref ref, void *unused)
{
	const Node *node = node_at(e, ref);
	Ref vertices[TILE_SLOTS];
	uint32_t count = node_list_vertices(e, node, vertices);

	(void) unused;
	for (uint32_t i = 0; i < count; i++)
	{
		if (node->dormant)
			region_link(e, vertices[i],
						assignment_at(e, decremental_node(node)->assignment)->set);
		else
			region_link_above(e, vertices[i]);
	}
	for (uint32_t first = 0; first < node->used; first += MASK_SLOTS)
		link_members(e, node, first, node_window(e, node, first));
	if (!node->dormant)
		link_node(e, ref, LINK_OWN_LEVEL);
	engine_progress(e, node->count);
}

static void
give_region_vertex(DcEngine *e, Ref region)
{
	region_at(e, region)->vertex = vertex_create(e, region, (Summary){0, 0});
}

static void
load_vertices(DcEngine *e, Ref ref, void *list)
{
	for (Ref region = decremental_node(node_at(e, ref))->regions; region != 0;
		 region = region_at(e, region)->next)
	{
		give_region_vertex(e, region);
		list_push(e, list, region_at(e, region)->vertex);
	}
	give_vertices(e, ref);
	proxy_list_vertices(e, ref, list);
}

static void
connect_tree(DcEngine *e, Ref tree)
{
	RefList *vertices = &e->work.stack;

	regions_build(e, tree);
	tree_visit(e, tree, load_vertices, vertices);
	graph_begin_load(e, vertices->items, vertices->count);
	tree_visit(e, tree, connect_node, NULL);
	graph_end_load(e, vertices->items, vertices->count);
	vertices->count = 0;
}

/* The site that a dormant node was assigned to has gone. */
static void
reassign_node(DcEngine *e, Ref ref)
{
	ASSERT(node_at(e, ref)->dormant);

	Node *node = node_at(e, ref);
	Ref vertex = node_only_vertex(e, node);

	end_dormancy(e, node);
	if (seek_cover(e, ref))
	{
		region_link(e, vertex,
					assignment_at(e, decremental_node(node)->assignment)->set);
		return;
	}
	if (node->is_tile)
	{
		region_dissolve_vertex(e, vertex);
		tile_give_vertices(e, ref);
	}
	connect_node(e, ref, NULL);
}

static void
reassign_all(DcEngine *e, Ref region, uint32_t slot)
{
	Ref own = region_at(e, region)->vertex;
	Ref ref;

	while ((ref = reveal_any_assignment(e, region, slot)) != 0)
	{
		Assignment assignment = *assignment_at(e, ref);

		if (assignment.kind == ASSIGNED_NODE)
		{
			reassign_node(e, assignment.assignee);
			continue;
		}

		HalfEdge *edge = adjacency_find(e, assignment.assignee, own);

		if (!region_renew_edge(e, assignment.assignee, edge))
			region_cut_edge(e, assignment.assignee, edge);
	}
	if (region_at(e, region)->sites.count == 0)
	{
		vertex_dissolve(e, own);
		region_at(e, region)->vertex = 0;
	}
}

/*
 * Gives a part that has split from a vertex those of the vertex's edges that it needs.
 */
static void
inherit_edges(DcEngine *e, Ref part, const Vertex *vertex)
{
	const Node *node = node_at(e, vertex->node);
	double widest;
	Box extent =
		blocks_extent(e, node_blocks(e, node), node_members(e, node, part), &widest);

	/* Most neighbours are far from a small part, which their nodes' extents show. */
	for (uint32_t i = 0; i < vertex->degree; i++)
		prefetch_range(vertex_at(e, vertex_edges(e, vertex)[i].other), sizeof(Vertex));
	for (uint32_t i = 0; i < vertex->degree; i++)
	{
		Ref other = vertex_edges(e, vertex)[i].other;
		EdgeEnd ends[2] = {{0, 0}, {0, 0}};

		if (is_region_vertex(e, other))
			region_link(e, part, vertex_at(e, other)->node);
		else if (boxes_meet(&extent, &node_at(e, vertex_at(e, other)->node)->extent) &&
				 witness_find(e, part, other, &ends[0].witness, &ends[1].witness))
			vertex_link(e, part, other, ends[0], ends[1]);
	}
}

static void
mend_vertex(DcEngine *e, const Site *site)
{
	Ref ref = site->vertex;
	const Vertex *vertex = vertex_at(e, ref);
	const Node *node = node_at(e, vertex->node);
	RefList *stack = &e->work.stack;
	size_t height = stack->count;
	Departed departed;
	Mask moved = proxy_shrink(e, ref, site, node->is_tile && !node->dormant, &departed);

	while (vertex->degree > 0 && mask_any(moved))
	{
		Ref part = *slot_vertex(e, node_blocks(e, node), mask_lowest(moved));

		inherit_edges(e, part, vertex);
		moved = mask_minus(moved, node_members(e, node, part));
	}

	/* Cutting reorders the edges, so it waits until all have been tried. */
	for (uint32_t i = 0; i < vertex->degree; i++)
	{
		HalfEdge *edge = &vertex_edges(e, vertex)[i];

		if (has_departed(&departed, edge->witness) &&
			!(is_region_vertex(e, edge->other) ? region_renew_edge(e, ref, edge)
											   : witness_renew(e, ref, edge)))
			list_push(e, stack, edge->other);
	}
	while (stack->count > height)
		region_cut_edge(e, ref, adjacency_find(e, ref, list_pop(stack)));
}

static bool
remove_site(DcEngine *e, Place place)
{
	const Map *memberships = &decremental_state(e)->memberships;
	Node *node = node_at(e, place.ref);
	Site site = place_site(e, place);
	const MapEntry *first = map_find(e, memberships, site.key);

	proxy_vacate(e, place.ref, place.slot);
	removals_add(e, &site, place.ref);

	/* Out of every region first, so that nothing is assigned to it anew. */
	for (const MapEntry *in = first; in != NULL; in = map_find_next(e, memberships, in))
		reveal_remove(e, in->ref, in->slot);
	if (proxy_is_last(e, &site))
		region_dissolve_vertex(e, site.vertex);
	else
		mend_vertex(e, &site);
	if (node->count == 0)
		end_dormancy(e, node);
	for (const MapEntry *in = first; in != NULL; in = map_find_next(e, memberships, in))
		reassign_all(e, in->ref, in->slot);
	return true;
}

static bool
accepts(DcEngine *e, Ref group, const Site *site)
{
	return removals_find(e, site, group) != 0;
}

/* Links to their regions again the vertices that a restored site touches. */
static bool
relink_touched(DcEngine *e, const Slots *slots, void *level)
{
	const Node *node = slots->node;
	Mask rest = slots->mask;

	while (!node->dormant && node->level < *(int *) level && mask_any(rest))
	{
		Ref vertex = slots_site(e, slots, mask_lowest(rest)).vertex;

		region_link_above(e, vertex);
		rest = mask_minus(rest, node_members(e, node, vertex));
	}
	return false;
}

/* Makes one vertex of a restored site and the vertices of its tile that it touches. */
static void
merge_in_tile(DcEngine *e, Ref ref, Site *site)
{
	const Node *node = node_at(e, ref);
	Mask touching =
		blocks_touching(e, node_blocks(e, node), mask_first(node->count), site);
	Mask merged = NO_SLOTS;
	size_t height = e->work.stack.count;

	while (mask_any(touching))
	{
		Ref vertex = *slot_vertex(e, node_blocks(e, node), mask_lowest(touching));

		merged = mask_or(merged, node_members(e, node, vertex));
		touching = mask_minus(touching, merged);
		list_push(e, &e->work.stack, vertex);
	}
	merged = mask_or(merged, mask_of(node_append(e, ref, site)));
	site->vertex = vertex_create(e, ref, node_summary(e, node, merged));
	blocks_label(e, node_blocks(e, node), merged, site->vertex);
	region_link_above(e, site->vertex);
	link_members(e, node, 0, merged);
	link_slots(e, ref, merged, LINK_OWN_LEVEL);
	while (e->work.stack.count > height)
		region_dissolve_vertex(e, list_pop(&e->work.stack));
}

static void
restore_to_node(DcEngine *e, Ref ref, Site site)
{
	const Node *node = node_at(e, ref);

	if (node->count == 0)
	{
		node_append(e, ref, &site);
		give_vertices(e, ref);
		connect_node(e, ref, NULL);
		return;
	}
	if (node->is_tile && !node->dormant)
	{
		merge_in_tile(e, ref, &site);
		return;
	}
	site.vertex = node_only_vertex(e, node);
	proxy_enlarge(e, site.vertex, &site);

	uint32_t slot = node_append(e, ref, &site);

	region_link_member(e, &site);
	if (!node->dormant)
	{
		region_link_above(e, site.vertex);
		link_newcomer(e, ref, slot, LINK_OWN_LEVEL);
	}
	proxy_tidy(e, ref);
}

static void
restore_site(DcEngine *e, Ref group, const Site *site)
{
	const Map *memberships = &decremental_state(e)->memberships;
	const MapEntry *first = map_find(e, memberships, site->key);
	int level = grid_site_level(&e->geometry, site->radius);

	for (const MapEntry *in = first; in != NULL; in = map_find_next(e, memberships, in))
	{
		reveal_restore(e, in->ref, in->slot, site);
		if (region_at(e, in->ref)->vertex == 0)
			give_region_vertex(e, in->ref);
	}
	restore_to_node(e, removals_find(e, site, group), *site);
	if (first != NULL)
		subset_search(e, subtree(node_at(e, entry_at(e, group)->tree)),
					  &(DiskQuery){.touched = site}, relink_touched, &level);

	/* Its records were still there, so its removal left no waste after all. */
	e->strategy->departures -= e->strategy->departures > 0;
}

/* Dormant nodes are not counted, so there may always be one. */
static bool
may_have_dormant_nodes(const DcEngine *e)
{
	(void) e;
	return true;
}

const Strategy decremental_strategy = {.connect = connect_tree,
									   .accepts = accepts,
									   .insert = restore_site,
									   .remove = remove_site,
									   .relies_on_horizon = may_have_dormant_nodes,
									   .prefetch = proxy_prefetch,
									   .one_way = true,
									   .reader = &proxy_reader};
