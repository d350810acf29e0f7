/*
 * proxy.c
 *	  What the two strategies that keep a proxy graph have in common.
 */
#include "engine/proxy/proxy.h"

#include "engine/proxy/tile.h"
#include "engine/tree/node_update.h"

void
proxy_list_vertices(DcEngine *e, Ref ref, void *list)
{
	Ref vertices[TILE_SLOTS];
	uint32_t count = node_list_vertices(e, node_at(e, ref), vertices);

	for (uint32_t i = 0; i < count; i++)
		list_push(e, list, vertices[i]);
}

/* Takes from a vertex's summary the sites in some slots, and those departed already. */
static void
discount(DcEngine *e, Ref vertex, Mask moved, Departed *departed)
{
	Summary summary = cover_own_summary(e, vertex);
	const Node *node = node_at(e, vertex_at(e, vertex)->node);
	uint32_t slot;

	while (mask_take(&moved, &slot))
		departed->tags[departed->count++] =
			key_tag(slot_key(e, node_blocks(e, node), slot));
	summary.weight -= departed->count;
	if (e->dense || has_departed(departed, key_tag(summary.least)))
		summary = node_vertex_summary(e, node, vertex);
	cover_set_own_summary(e, vertex, summary);
}

Mask
proxy_shrink(DcEngine *e, Ref vertex, const Site *site, bool split, Departed *departed)
{
	const Node *node = node_at(e, vertex_at(e, vertex)->node);
	Mask moved = NO_SLOTS;

	ASSERT(!proxy_is_last(e, site));
	if (split)
		moved = tile_split(
			e, vertex,
			blocks_touching(e, node_blocks(e, node), mask_first(node->count), site));
	departed->count = 1;
	departed->tags[0] = key_tag(site->key);
	discount(e, vertex, moved, departed);
	return moved;
}

Mask
proxy_split(DcEngine *e, Ref vertex, Mask bereft, Departed *departed)
{
	Mask moved = tile_split(e, vertex, bereft);

	departed->count = 0;
	if (mask_any(moved))
		discount(e, vertex, moved, departed);
	return moved;
}

void
proxy_enlarge(DcEngine *e, Ref vertex, const Site *site)
{
	Summary summary = cover_own_summary(e, vertex);

	shelter_end(e, vertex);
	summary_include(e, &summary, site_summary(e, site));
	cover_set_own_summary(e, vertex, summary);
}

static uint64_t
count_components(const DcEngine *e)
{
	return e->graph->components - e->proxy->hung_components;
}

static bool
are_joined(const DcEngine *e, Ref u, Ref v)
{
	if (e->proxy->hung_components > 0)
		return cover_main_root(e, u) == cover_main_root(e, v);
	return forest_are_joined(e, u, v);
}

static Summary
summary_of(const DcEngine *e, Ref root)
{
	return cluster_summary(cluster_at(e, root));
}

static void
visit_anchored(DcEngine *e, const Node *node, RootVisitor visit, void *arg)
{
	Ref roots[TILE_SLOTS];
	uint32_t count = cover_anchored_roots(e, node, roots);

	for (uint32_t i = 0; i < count; i++)
		visit(e, roots[i], arg);
	engine_poll(e, 50);
}

/* Visits the roots anchored in a node or below it, short of claimed nodes below. */
static void
visit_roots(DcEngine *e, const Node *node, RootVisitor visit, void *arg)
{
	if (proxy_node(node)->tally_is_fresh && proxy_node(node)->tally.components == 0)
		return;
	visit_anchored(e, node, visit, arg);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 && proxy_at(e, node->child[half])->cover == 0)
			visit_roots(e, node_at(e, node->child[half]), visit, arg);
}

static void
push_root(DcEngine *e, Ref root, void *list)
{
	list_push(e, list, root);
}

static void
visit_vertex_keys(DcEngine *e, Ref vertex, DcKeyVisitor visit, void *arg)
{
	const Node *node = node_at(e, vertex_at(e, vertex)->node);
	SiteBlock *blocks = node_blocks(e, node);

	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		if (*slot_vertex(e, blocks, slot) == vertex && !slot_is_vacant(e, blocks, slot))
			visit(arg, key_export(e, slot_key(e, blocks, slot)));
		engine_poll(e, 1);
	}
}

static bool
visit_members(DcEngine *e, Place member, DcKeyVisitor visit, void *arg)
{
	RefList pending = {0};

	list_push(e, &pending, cover_main_root(e, place_vertex(e, member)));
	while (pending.count > 0)
	{
		Ref ref = list_pop(&pending);
		Cluster *cluster = cluster_at(e, ref);

		engine_count_bound(e);
		for (unsigned i = 0; i < cluster->count; i++)
			list_push(e, &pending, cluster_children(e, cluster)[i]);
		if (cluster->level > 0 || cluster->weight == 0)
			continue;
		visit_vertex_keys(e, ref, visit, arg);
		for (Ref claim = cover_first_claim(e, ref); claim != 0;
			 claim = proxy_at(e, claim)->next_claim)
			visit_roots(e, node_at(e, claim), push_root, &pending);
	}
	scratch_free(e, pending.items);
	return true;
}

const ComponentReader proxy_reader = {.count = count_components,
									  .root_of = cover_main_root,
									  .are_joined = are_joined,
									  .summary_of = summary_of,
									  .visit_members = visit_members,
									  .visit_roots = visit_roots};
