/*
 * incremental.c
 *	  The insert-only strategy: section 6.3 of the paper.
 *
 * There is no graph, only disjoint sets.  A new site asks each clique near it one
 * disk-union query, and scans the tiles near it, so a narrow site costs O(1) for each
 * level.  A wide one must join everything under it.  The paper keeps, for each
 * region, the narrow sites that have not yet been joined, and takes them out as they
 * are.  We mark instead each subtree that a wide site leaves all in one set, and
 * later ones pass it by.  A site that breaks a mark pays for making it again.
 *
 * Removing a recent site undoes the insertions back to it; the others are made again
 * when the batch ends.  The tree keeps its shape meanwhile.
 */
#include "engine/incremental/incremental.h"

#include "engine/incremental/disjoint_sets.h"
#include "engine/strategy/duplicates.h"
#include "engine/strategy/strategy.h"
#include "engine/tree/bvh.h"
#include "engine/tree/disk_search.h"
#include "engine/tree/envelope.h"
#include "engine/tree/node_update.h"
#include "engine/tree/tree.h"

/*
 * Sites searching the tree for sets to join.  One whose vertex is zero is in none yet.
 */
typedef struct JoinSearch
{
	SiteBlock *blocks;
	Box extent;
	double widest;
	Ref home; /* in a bulk load */
} JoinSearch;

/* Puts one of the searching sites in one set with another element. */
static void
join(DcEngine *e, const JoinSearch *search, uint32_t slot, Ref other)
{
	Ref *vertex = slot_vertex(e, search->blocks, slot);
	Ref root = sets_find(e, other);

	if (*vertex != 0)
	{
		sets_unite(e, sets_find(e, *vertex), root);
		return;
	}
	sets_add(e, root, slot_key(e, search->blocks, slot));
	*vertex = root;
}

/* Of the active sites, those that are not in an element's set. */
static Mask
outside_set(const DcEngine *e, const JoinSearch *search, Mask active, Ref element)
{
	Ref root = sets_find(e, element);
	uint32_t slot;

	for (Mask rest = active; mask_take(&rest, &slot);)
	{
		Ref vertex = *slot_vertex(e, search->blocks, slot);

		if (vertex != 0 && sets_find(e, vertex) == root)
			active = mask_minus(active, mask_of(slot));
	}
	return active;
}

/* The element of any one of a node's sites.  A vacant slot's may have been undone. */
static Ref
any_element(const DcEngine *e, const Node *node)
{
	if (!slot_is_vacant(e, node_blocks(e, node), 0))
		return node_only_vertex(e, node);
	return mapped_site(e,
					   map_find(e, &e->tree->sites, node_whole_summary(e, node).least))
		.vertex;
}

static void
join_clique(DcEngine *e, const JoinSearch *search, Mask active, Node *node)
{
	Ref element = any_element(e, node);
	uint32_t slot;

	while (mask_take(&active, &slot))
	{
		Site site = slot_site(e, search->blocks, slot);

		if (site.vertex != 0 && sets_find(e, site.vertex) == sets_find(e, element))
			continue;
		if ((node->bvh != 0 ? envelope_find_touching(e, node, &site, NULL)
							: subset_find(e, own_sites(node),
										  &(DiskQuery){.touched = &site})) != NO_SLOT)
			join(e, search, slot, element);
	}
}

static void
join_tile(DcEngine *e, const JoinSearch *search, Mask active, const Node *node)
{
	SiteBlock *blocks = node_blocks(e, node);
	uint32_t slot;
	uint32_t found;

	while (mask_take(&active, &slot))
	{
		Site site = slot_site(e, search->blocks, slot);
		Mask touching = blocks_touching(e, blocks, mask_first(node->count), &site);

		for (Ref joined = 0; mask_take(&touching, &found);)
		{
			if (*slot_vertex(e, blocks, found) == joined)
				continue;
			joined = *slot_vertex(e, blocks, found);
			join(e, search, slot, joined);
		}
		engine_poll(e, 10);
	}
}

/* Whether an element is in the set *root, which it starts if that is zero. */
static bool
agrees(const DcEngine *e, Ref element, Ref *root)
{
	if (*root == 0)
		*root = sets_find(e, element);
	return sets_find(e, element) == *root;
}

static bool
child_agrees(const DcEngine *e, Ref ref, Ref *root)
{
	if (ref == 0)
		return true;

	const Node *node = node_at(e, ref);

	if (!node->is_tile)
		return incremental_node(node)->united != 0 &&
			   agrees(e, incremental_node(node)->united, root);
	for (uint32_t slot = 0; slot < node->count; slot++)
		if (!agrees(e, *slot_vertex(e, node_blocks(e, node), slot), root))
			return false;
	return true;
}

static void
mark_if_united(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);
	Ref root = node->count > 0 ? sets_find(e, any_element(e, node)) : 0;

	if (child_agrees(e, node->child[0], &root) &&
		child_agrees(e, node->child[1], &root) && root != 0)
		sets_mark_united(e, ref, root);
}

static void
visit(DcEngine *e, const JoinSearch *search, Ref ref, Mask active)
{
	Node *node = node_at(e, ref);
	bool wide =
		!node->is_tile && wide_enough(&e->geometry, search->widest, node->level);

	/* A bulk load searches from every node, so a pair can be left to the higher one. */
	const Node *home = search->home != 0 ? node_at(e, search->home) : NULL;
	bool joining =
		node->count > 0 && (home == NULL || node->level < home->level ||
							(node->level == home->level && ref > search->home));

	if (wide && incremental_node(node)->united != 0)
		active = outside_set(e, search, active, incremental_node(node)->united);
	if (wide || joining)
		active = blocks_meeting(e, search->blocks, active, &node->extent);
	if (!mask_any(active))
		return;
	if (joining && node->is_tile)
		join_tile(e, search, active, node);
	else if (joining)
		join_clique(e, search, active, node);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 &&
			boxes_meet(&node_at(e, node->child[half])->extent, &search->extent))
			visit(e, search, node->child[half], active);
	if (wide && incremental_node(node)->united == 0)
		mark_if_united(e, ref);
}

static void
search_tree(DcEngine *e, Ref tree, SiteBlock *blocks, Mask slots, Ref home)
{
	JoinSearch search = {.blocks = blocks, .home = home};

	search.extent = blocks_extent(e, blocks, slots, &search.widest);
	visit(e, &search, tree, slots);
}

static void
give_elements(DcEngine *e, Ref ref, void *unused)
{
	const Node *node = node_at(e, ref);

	(void) unused;
	if (!node->is_tile && node->count > 0)
		node_label(e, node, sets_create(e, node_whole_summary(e, node)));
	for (Mask rest = mask_first(node->count); node->is_tile && mask_any(rest);)
	{
		Mask slots = blocks_take_component(e, node_blocks(e, node), &rest);

		blocks_label(e, node_blocks(e, node), slots,
					 sets_create(e, node_summary(e, node, slots)));
	}
}

static void
join_neighbors(DcEngine *e, Ref ref, void *unused)
{
	const Node *node = node_at(e, ref);

	(void) unused;
	for (uint32_t first = 0; first < node->used; first += MASK_SLOTS)
	{
		search_tree(e, entry_at(e, node->group)->tree,
					block_of(e, node_blocks(e, node), first),
					node_window(e, node, first), ref);
		engine_poll(e, MASK_SLOTS);
	}
	engine_progress(e, node->count);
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
		const MapEntry *entry = map_find(e, &e->tree->sites, keys[i]);

		*slot_vertex(e, node_blocks(e, node_at(e, entry->ref)), entry->slot) =
			elements[i];
	}
}

static void
insert_site(DcEngine *e, Ref group, const Site *given)
{
	LocalBlock local;
	SiteBlock *blocks = local_block(e, &local, given);
	size_t height = e->work.stack.count;

	sets_begin_insertion(e, given->key);
	if (entry_at(e, group)->tree != 0)
		search_tree(e, entry_at(e, group)->tree, blocks, mask_of(0), 0);

	Site site = slot_site(e, blocks, 0);

	if (site.vertex == 0)
		site.vertex = sets_create(e, (Summary){site.key, 1});

	Ref ref = tree_make_room(e, group, &site);

	e->work.stack.count = height;
	for (Ref above = ref; above != 0 && incremental_state(e)->any_united;
		 above = node_at(e, above)->parent)
	{
		Node *node = node_at(e, above);

		if (incremental_node(node)->united != 0 &&
			sets_find(e, incremental_node(node)->united) != sets_find(e, site.vertex))
			incremental_node(node)->united = 0;
	}
	if (tile_is_full(node_at(e, ref)))
		split_tile(e, ref, &site);
	else
	{
		node_append(e, ref, &site);
		bvh_tidy(e, ref);
	}
}

static bool
remove_site(DcEngine *e, MapEntry *unwanted)
{
	Key key = unwanted->word;

	if (!sets_remember(e, key))
		return false;
	for (;;)
	{
		MapEntry *entry = map_find(e, &e->tree->sites, sets_undo_insertion(e));
		MapEntry place = *entry;
		Site site = mapped_site(e, entry);

		map_remove(e, &e->tree->sites, entry);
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
