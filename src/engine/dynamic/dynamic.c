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
#include "engine/proxy/tile.h"
#include "engine/proxy/witness.h"
#include "engine/tree/node_update.h"
#include "engine/tree/tree.h"

static void
give_vertices(DcEngine *e, Ref ref, void *list)
{
	tile_give_vertices(e, ref);
	if (list != NULL)
		proxy_list_vertices(e, ref, list);
}

static void
load_links(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	link_node(e, ref, LINK_ALL_LEVELS);
	engine_progress(e, node_at(e, ref)->count);
}

static void
connect_tree(DcEngine *e, Ref tree)
{
	RefList *vertices = &e->work.stack;

	tree_visit(e, tree, give_vertices, vertices);
	if (!node_at(e, tree)->is_tile)
	{
		graph_begin_load(e, vertices->items, vertices->count);
		tree_visit(e, tree, load_links, NULL);
		graph_end_load(e, vertices->items, vertices->count);
	}
	vertices->count = 0;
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
	Ref vertices[TILE_SLOTS];
	uint32_t count = node_list_vertices(e, node_at(e, ref), vertices);

	(void) unused;
	for (uint32_t i = 0; i < count; i++)
		vertex_dissolve(e, vertices[i]);
}

static void
link_new_node(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	link_node(e, ref, LINK_ALL_LEVELS);
	cover_seek(e, ref);
}

static void
rebuild_subtree(DcEngine *e, Ref ref, const Site *extra)
{
	size_t height = e->work.stack.count;

	/* In this order, only claims on nodes outside the subtree reach the stack. */
	tree_visit(e, ref, forget_node, NULL);
	tree_visit(e, ref, dissolve_node, NULL);
	ref = tree_rebuild(e, ref, extra);
	cover_outdate(e, node_at(e, ref)->parent);
	tree_visit(e, ref, give_vertices, NULL);
	tree_visit(e, ref, link_new_node, NULL);
	cover_seek_down_to(e, height);
}

static void
insert_site(DcEngine *e, Ref group, const Site *given)
{
	size_t height = e->work.stack.count;
	Ref ref = tree_make_room(e, group, given);
	const Node *node = node_at(e, ref);
	Site site = *given;

	for (size_t i = height; i < e->work.stack.count; i++)
		cover_outdate(e, node_at(e, e->work.stack.items[i])->parent);
	cover_seek_down_to(e, height);
	if (tile_is_full(node))
	{
		rebuild_subtree(e, ref, &site);
		return;
	}

	if (node->is_tile)
		site.vertex = tile_merge_around(e, ref, &site);
	else
		site.vertex = node->count > 0 ? node_only_vertex(e, node) : 0;
	if (site.vertex == 0)
		site.vertex = vertex_create(e, ref, (Summary){site.key, 1});
	else
		proxy_enlarge(e, site.vertex, &site);
	link_newcomer(e, ref, node_append(e, ref, &site), LINK_ALL_LEVELS);
	proxy_tidy(e, ref);
}

/* Deals with a vertex that has lost a site and still has others. */
static void
mend_vertex(DcEngine *e, const Site *site)
{
	const Vertex *vertex = vertex_at(e, site->vertex);
	RefList *stack = &e->work.stack;
	Departed departed;
	Mask moved = proxy_shrink(e, site->vertex, site, node_at(e, vertex->node)->is_tile,
							  &departed);

	cover_release(e, site->vertex, &departed);
	if (mask_any(moved))
		link_slots(e, vertex->node, moved, LINK_ALL_LEVELS);

	size_t height = stack->count;

	/* Cutting reorders the edges, so it waits until all have been tried. */
	for (uint32_t i = 0; i < vertex->degree; i++)
	{
		HalfEdge *edge = &vertex_edges(e, vertex)[i];

		if (has_departed(&departed, edge->witness) &&
			!witness_renew(e, site->vertex, edge))
			list_push(e, stack, edge->other);
	}
	while (stack->count > height)
		vertex_cut(e, site->vertex, adjacency_find(e, site->vertex, list_pop(stack)));
}

/* Takes out the nodes that a removal has left idle, and merges thin ones. */
static void
prune(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);

	while (node->count == 0 && (node->child[0] == 0 || node->child[1] == 0))
	{
		Ref parent = node->parent;
		Ref child = node->child[0] | node->child[1];
		bool was_claimed = proxy_node(node)->cover != 0;

		cover_forget(e, ref);
		cover_outdate(e, parent);
		tree_splice(e, ref);
		if (child != 0 && was_claimed)
			cover_seek(e, child);
		if (parent == 0)
			return;
		ref = parent;
		node = node_at(e, ref);
	}
	if (node->is_tile && node->parent != 0)
		ref = node->parent;
	if (tree_is_thin(e, node_at(e, ref)))
		rebuild_subtree(e, ref, NULL);
}

static bool
remove_site(DcEngine *e, MapEntry *entry)
{
	Ref ref = entry->ref;
	uint32_t slot = entry->slot;
	Site site = mapped_site(e, entry);
	size_t height = e->work.stack.count;

	map_remove(e, &e->tree->sites, entry);
	proxy_vacate(e, ref, slot);
	if (cover_own_summary(e, site.vertex).weight == 1)
		vertex_dissolve(e, site.vertex);
	else
		mend_vertex(e, &site);
	cover_seek_down_to(e, height);
	tree_discount(e, ref, &site);
	prune(e, ref);
	return true;
}

static bool
has_claims(const DcEngine *e)
{
	return e->proxy->claims > 0;
}

const Strategy dynamic_strategy = {.connect = connect_tree,
								   .insert = insert_site,
								   .remove = remove_site,
								   .settle = cover_settle,
								   .relies_on_horizon = has_claims,
								   .prefetch = proxy_prefetch,
								   .reader = &proxy_reader};
