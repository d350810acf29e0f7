/*
 * dynamic.c
 *	  The fully dynamic strategy: sections 3 and 4 of the paper.
 *
 * Updates make new edges before they cut old ones, so that the graph does not split a
 * component only to join it again.
 */
#include "engine/dynamic/dynamic.h"

#include "engine/proxy/link.h"
#include "engine/proxy/proxy.h"
#include "engine/proxy/shade.h"
#include "engine/proxy/tile.h"
#include "engine/proxy/witness.h"
#include "engine/tree/node_update.h"
#include "engine/tree/tree.h"

static void
begin_dormant(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	node_at(e, ref)->all_dormant = proxy_at(e, ref)->owed = true;
	if (node_at(e, ref)->count > 0)
		shade_begin(e, ref);
}

/* Gives a new tree its vertices, and lists the highest nodes that are covered. */
static void
load_vertices(DcEngine *e, Ref ref, RefList *covered)
{
	const Node *node = node_at(e, ref);
	Site cover;

	if (cover_find(e, node, &cover))
	{
		tree_visit(e, ref, begin_dormant, NULL);
		list_push(e, covered, ref);
		return;
	}
	tile_give_vertices(e, ref);
	engine_poll(e, 50);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			load_vertices(e, node->child[half], covered);
}

static void
load_links(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	if (!node_at(e, ref)->dormant)
		link_node(e, ref, LINK_ALL_LEVELS);
	engine_progress(e, node_at(e, ref)->count);
}

static void
connect_tree(DcEngine *e, Ref tree)
{
	RefList *stack = &e->work.stack;

	load_vertices(e, tree, stack);
	while (stack->count > 0)
		cover_seek(e, list_pop(stack));
	if (node_at(e, tree)->is_tile)
		return;
	tree_visit(e, tree, proxy_list_vertices, stack);
	graph_begin_load(e, stack->items, stack->count);
	tree_visit(e, tree, load_links, NULL);
	graph_end_load(e, stack->items, stack->count);
	stack->count = 0;
}

/* Makes the edges that a node has gone without. */
static void
relink(DcEngine *e, Ref ref)
{
	Node *node = node_at(e, ref);

	if (node->dormant && node->is_tile)
	{
		vertex_dissolve_all(e, node);
		tile_give_vertices(e, ref);
	}
	node->dormant = proxy_node(node)->unlinked = proxy_node(node)->spared = false;
	shade_note_awake(e, node);
	link_node(e, ref, LINK_ALL_LEVELS);
}

/* Finds covers for what is owed a review, and wakes what has none. */
static void
review(DcEngine *e, Ref ref)
{
	if (ref == 0 || !proxy_at(e, ref)->owed || cover_seek(e, ref))
		return;
	proxy_at(e, ref)->owed = false;
	if (node_at(e, ref)->dormant || proxy_at(e, ref)->unlinked)
		relink(e, ref);
	engine_count_bound(e);
	review(e, node_at(e, ref)->child[0]);
	review(e, node_at(e, ref)->child[1]);
}

static void
settle(DcEngine *e)
{
	while (e->proxy_work->owed.count > 0)
		review(e, entry_at(e, list_pop(&e->proxy_work->owed))->tree);
	cover_settle(e);
}

static void
forget_node(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	cover_forget(e, ref);
}

static void
dissolve_node(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	vertex_dissolve_all(e, node_at(e, ref));
}

/* The review links the new nodes, unless they turn out to be covered. */
static void
rebuild_subtree(DcEngine *e, Ref ref, const Site *extra)
{
	tree_visit(e, ref, forget_node, NULL);
	tree_visit(e, ref, dissolve_node, NULL);
	ref = tree_rebuild(e, ref, extra);
	cover_outdate(e, node_at(e, ref)->parent);
	tree_visit(e, ref, begin_dormant, NULL);
	cover_owe(e, ref);
}

/* Fits in the nodes that tree_make_room() has pushed, above this height of the stack. */
static void
adopt_new_nodes(DcEngine *e, size_t height)
{
	for (size_t i = height; i < e->work.stack.count; i++)
	{
		Ref ref = e->work.stack.items[i];
		Node *node = node_at(e, ref);

		cover_outdate(e, node->parent);
		node->all_dormant = node->parent != 0 && node_at(e, node->parent)->all_dormant;
		if (!node->is_tile)
			cover_owe(e, ref);
	}
	e->work.stack.count = height;
}

/* Settles whether a node is to be dormant, as it gets its first site. */
static void
open_node(DcEngine *e, Ref ref)
{
	Node *node = node_at(e, ref);

	if (shade_is_over(e, node))
	{
		shade_begin(e, ref);
		return;
	}
	shade_note_awake(e, node);
	if (cover_is_possible(e, node))
		cover_owe(e, ref);
}

static void
insert_site(DcEngine *e, Ref group, const Site *given)
{
	size_t height = e->work.stack.count;
	Ref ref = tree_make_room(e, group, given);
	const Node *node = node_at(e, ref);
	Site site = *given;

	adopt_new_nodes(e, height);
	if (tile_is_full(node))
	{
		rebuild_subtree(e, ref, &site);
		return;
	}
	if (node->count == 0)
		open_node(e, ref);

	if (node->is_tile && !node->dormant)
		site.vertex = tile_merge_around(e, ref, &site);
	else
		site.vertex = node->count > 0 ? node_only_vertex(e, node) : 0;
	if (site.vertex == 0)
		site.vertex = vertex_create(e, ref, site_summary(e, &site));
	else
		proxy_enlarge(e, site.vertex, &site);

	uint32_t slot = node_append(e, ref, &site);

	if (!node->dormant &&
		!(node->is_tile && tree_is_inland(e, node, &site, e->tree->widest)))
		link_newcomer(e, ref, slot, LINK_ALL_LEVELS);
	proxy_tidy(e, ref);
}

/* Finds new witnesses for a vertex's edges that rest on some sites, or else cuts them. */
static void
mend_edges(DcEngine *e, Ref ref, const Departed *departed)
{
	const Vertex *vertex = vertex_at(e, ref);
	RefList *stack = &e->work.stack;
	size_t height = stack->count;

	e->counts->bounds += vertex->degree / 16;

	/* Cutting reorders the edges, so it waits until all have been tried. */
	for (uint32_t i = 0; i < vertex->degree; i++)
	{
		HalfEdge *edge = &vertex_edges(e, vertex)[i];

		if (!has_departed(departed, edge->witness))
			continue;

		/* A new witness might not shelter anything, so the edge is looked for afresh. */
		if (shelter_spares(e, edge->other, shelter_of(e, edge->other) != 0) ||
			shelter_spares(e, ref, shelter_of(e, ref) != 0) ||
			!witness_renew(e, ref, edge))
			list_push(e, stack, edge->other);
	}
	while (stack->count > height)
		vertex_cut(e, ref, adjacency_find(e, ref, list_pop(stack)));
}

/* Deals with a vertex that has lost a site and still has others. */
static void
mend_vertex(DcEngine *e, const Site *site)
{
	Ref ref = vertex_at(e, site->vertex)->node;
	const Node *node = node_at(e, ref);
	Departed departed;
	Mask moved =
		proxy_shrink(e, site->vertex, site, node->is_tile && !node->dormant, &departed);

	cover_release(e, site->vertex, &departed);
	if (mask_any(moved))
		link_slots(e, ref, moved, LINK_ALL_LEVELS);
	mend_edges(e, site->vertex, &departed);
}

/* Takes out the nodes that a removal has left idle, and merges thin ones. */
static void
prune(DcEngine *e, Ref ref)
{
	while (ref != 0 && node_is_idle(node_at(e, ref)))
	{
		const Node *node = node_at(e, ref);
		Ref child = node->child[0] | node->child[1];
		bool owed = proxy_node(node)->cover != 0 || proxy_node(node)->owed;

		cover_forget(e, ref);
		cover_outdate(e, node->parent);
		ref = tree_splice(e, ref);
		if (child != 0 && owed)
			cover_owe(e, child);
	}
	ref = tree_find_thin(e, ref);
	if (ref != 0)
		rebuild_subtree(e, ref, NULL);
}

static bool
remove_site(DcEngine *e, Place place)
{
	Ref ref = place.ref;
	Site site = place_site(e, place);

	proxy_vacate(e, ref, place.slot);
	if (proxy_is_last(e, &site))
		vertex_dissolve(e, site.vertex);
	else
		mend_vertex(e, &site);
	if (node_at(e, ref)->count == 0)
		node_at(e, ref)->dormant = false;
	tree_discount(e, ref, &site);
	prune(e, ref);
	return true;
}

/* Within a tile, a short step seldom changes which sites touch, and then no vertex does. */
static bool
shift_site(DcEngine *e, Place place, const Site *to)
{
	const Node *node = node_at(e, place.ref);
	Cell cell = node_cell(node);

	if (!node->is_tile || node->dormant ||
		!grid_holds(&e->geometry, &cell, to->at, to->time))
		return false;

	SiteBlock *blocks = node_blocks(e, node);
	Site from = place_site(e, place);
	Site site = *to;
	Mask self = mask_of(place.slot);
	Mask others = mask_minus(mask_first(node->count), self);
	Mask before = blocks_touching(e, blocks, others, &from);
	Mask after = blocks_touching(e, blocks, others, &site);
	Mask moved = NO_SLOTS;
	Departed departed;

	site.vertex = from.vertex;
	tree_shift(e, place, &site);
	if (mask_any(mask_minus(after, before)))
		site.vertex = tile_merge_around(e, place.ref, &site);
	departed.count = 0;
	if (mask_any(mask_minus(before, after)))
		moved = proxy_split(e, site.vertex, mask_or(mask_minus(before, after), self),
							&departed);
	if (!mask_any(moved) && tree_is_inland(e, node, &from, e->tree->widest) &&
		tree_is_inland(e, node, &site, e->tree->widest))
		return true;

	if (!mask_any(mask_and(moved, self)))
		departed.tags[departed.count++] = key_tag(site.key);
	shelter_end(e, site.vertex);
	cover_release(e, site.vertex, &departed);
	link_slots(e, place.ref, mask_or(moved, self), LINK_ALL_LEVELS);
	mend_edges(e, site.vertex, &departed);
	return true;
}

static bool
has_covers(const DcEngine *e)
{
	return e->proxy->claims > 0 || e->proxy->sheltered > 0;
}

const Strategy dynamic_strategy = {.connect = connect_tree,
								   .insert = insert_site,
								   .remove = remove_site,
								   .shift = shift_site,
								   .settle = settle,
								   .relies_on_horizon = has_covers,
								   .prefetch = proxy_prefetch,
								   .reader = &proxy_reader};
