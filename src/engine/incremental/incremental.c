/*
 * incremental.c
 *	  The insert-only strategy: section 6.3 of the paper.
 *
 * There is no graph, only disjoint sets, which each new site joins; see join.c.
 *
 * Removing a recent site undoes the insertions back to it; the others are made again
 * when the batch ends.  The tree keeps its shape meanwhile.
 */
#include "engine/incremental/incremental.h"

#include "engine/incremental/disjoint_sets.h"
#include "engine/incremental/join.h"
#include "engine/strategy/duplicates.h"
#include "engine/strategy/strategy.h"
#include "engine/tree/bvh.h"
#include "engine/tree/node_update.h"
#include "engine/tree/sweep.h"
#include "engine/tree/tree.h"

static void
give_elements(DcEngine *e, Ref ref, void *unused)
{
	const Node *node = node_at(e, ref);

	(void) unused;
	if (!node->is_tile && node->count > 0)
		node_label(e, node, sets_create(e, node_whole_summary(e, node)));
	if (!node->is_tile || node->count == 0)
		return;

	Mask components[TILE_SLOTS];
	uint32_t count = sweep_components(e, node_blocks(e, node), node->count, components);

	for (uint32_t i = 0; i < count; i++)
		blocks_label(e, node_blocks(e, node), components[i],
					 sets_create(e, node_summary(e, node, components[i])));
}

static void
join_neighbors(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	join_node(e, ref);
	engine_progress(e, node_at(e, ref)->count);
}

static void
connect_tree(DcEngine *e, Ref tree)
{
	tree_visit(e, tree, give_elements, NULL);
	tree_visit(e, tree, join_neighbors, NULL);
}

/* Rebuilds a full tile with one more site.  Each site keeps its element. */
static void
split_tile(DcEngine *e, Ref ref, const Site *extra)
{
	ASSERT(tile_is_full(node_at(e, ref)));

	Key keys[TILE_SLOTS + 1] = {extra->key};
	Ref elements[TILE_SLOTS + 1] = {extra->vertex};
	SiteBlock *blocks = node_blocks(e, node_at(e, ref));

	for (uint32_t slot = 0; slot < TILE_SLOTS; slot++)
	{
		keys[slot + 1] = slot_key(e, blocks, slot);
		elements[slot + 1] = *slot_vertex(e, blocks, slot);
	}
	tree_rebuild(e, ref, extra);
	for (uint32_t i = 0; i <= TILE_SLOTS; i++)
	{
		Place place = place_of(e, keys[i]);

		*slot_vertex(e, node_blocks(e, node_at(e, place.ref)), place.slot) =
			elements[i];
	}
}

static void
insert_site(DcEngine *e, Ref group, const Site *given)
{
	Site site = *given;
	size_t height = e->work.stack.count;

	sets_begin_insertion(e, given->key);
	site.vertex = entry_at(e, group)->tree != 0
					  ? join_newcomer(e, entry_at(e, group)->tree, &site)
					  : 0;
	if (site.vertex == 0)
		site.vertex = sets_create(e, (Summary){site.key, 1});

	Ref ref = tree_make_room(e, group, &site);

	e->work.stack.count = height;
	join_note_arrival(e, ref, &site);
	if (tile_is_full(node_at(e, ref)))
		split_tile(e, ref, &site);
	else
	{
		node_append(e, ref, &site);
		bvh_tidy(e, ref);
	}
}

static bool
remove_site(DcEngine *e, Place unwanted)
{
	Key key = place_site(e, unwanted).key;

	if (!sets_remember(e, key))
		return false;
	for (;;)
	{
		Place place = place_of(e, sets_undo_insertion(e));
		Site site = place_site(e, place);

		node_remove(e, place.ref, place.slot);
		tree_discount(e, place.ref, &site);
		if (site.key == key)
			return true;
		duplicate_defer(e, &site, node_at(e, place.ref)->group);
		engine_poll(e, 50);
	}
}

const Strategy incremental_strategy = {.connect = connect_tree,
									   .insert = insert_site,
									   .remove = remove_site,
									   .one_way = true,
									   .reader = &sets_reader};
