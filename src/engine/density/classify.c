/*
 * classify.c
 *	  Telling core, border and noise apart, for many sites at once.
 *
 * The sites go into a tree of their own, under their staging indexes for keys.  The sites of
 * each node then search it together twice: to count their neighbours until they have enough,
 * and, those that had too few, to find their cores.
 */
#include "engine/density/classify.h"

#include "engine/density/neighbors.h"
#include "engine/tree/bare_tree.h"
#include "engine/tree/bulk_load.h"
#include "engine/tree/clique_search.h"
#include "engine/tree/node_update.h"
#include "engine/tree/staging.h"
#include "engine/tree/tree.h"

typedef struct Classifier
{
	DcEngine *e;
	DcEngine *counter; /* its sites keep their counts in place of a vertex */
	uint32_t min_points;
	Ref tree;

	/* The sites that are searching, and what each has found. */
	bool counting;
	const Node *home;
	SiteBlock *blocks;
	Mask active;
	Box extent;
	Period period;
	uint32_t slot;
	uint32_t counts[MASK_SLOTS];
	Key least[MASK_SLOTS];
	uint32_t cores[MASK_SLOTS]; /* the staging indexes of those */
} Classifier;

static inline Site *
staged(const Classifier *c, Key index)
{
	return staging_at(c->e, (uint32_t) index);
}

static bool
count_slots(DcEngine *counter, const Slots *slots, void *arg)
{
	Classifier *c = arg;

	(void) counter;
	c->counts[c->slot] += mask_count(slots->mask);
	if (c->counts[c->slot] < enough_neighbors(c->min_points))
		return false;
	c->active = mask_minus(c->active, mask_of(c->slot));
	return true;
}

static bool
find_core(DcEngine *counter, const Slots *slots, void *arg)
{
	Classifier *c = arg;
	SiteBlock *blocks =
		block_of(counter, node_blocks(counter, slots->node), slots->first);
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		if (*slot_vertex(counter, blocks, slot) < c->min_points)
			continue;

		Key index = slot_key(counter, blocks, slot);

		if (c->counts[c->slot]++ == 0 ||
			key_less(c->e, staged(c, index)->key, c->least[c->slot]))
		{
			c->least[c->slot] = staged(c, index)->key;
			c->cores[c->slot] = (uint32_t) index;
		}
	}
	return false;
}

static void
ask_node(Classifier *c, const Node *node, Mask asking)
{
	DcEngine *counter = c->counter;
	SlotsVisitor visit = c->counting ? count_slots : find_core;

	while (mask_take(&asking, &c->slot))
	{
		Site site = slot_site(counter, c->blocks, c->slot);

		if (node->bvh != 0)
			writer_visit_touching(counter, own_sites(node), &site, visit, c);
		else
			visit(counter,
				  &(Slots){node, 0,
						   blocks_touching(counter, node_blocks(counter, node),
										   mask_first(node->count), &site)},
				  c);
		engine_poll(counter, 4);
	}
}

static void
search(Classifier *c, Ref ref)
{
	DcEngine *counter = c->counter;
	const Node *node = ref != 0 ? node_at(counter, ref) : NULL;

	if (node == NULL || !mask_any(c->active) ||
		!boxes_meet(&node->extent, &c->extent) ||
		!node_is_during(counter, node, c->period))
		return;
	engine_count_bound(counter);
	if (node->count > 0 && node != c->home)
		ask_node(c, node,
				 blocks_meeting(counter, c->blocks,
								blocks_during(counter, c->blocks, c->active,
											  node_period(counter, node)),
								&node->extent));
	search(c, node->child[0]);
	search(c, node->child[1]);
}

/* Their own node comes first, which is often enough. */
static void
search_from(Classifier *c, const Node *home, uint32_t first, Mask slots)
{
	double widest;

	c->home = home;
	c->blocks = block_of(c->counter, node_blocks(c->counter, home), first);
	c->active = slots;
	memset(c->counts, 0, sizeof(c->counts));
	ask_node(c, home, slots);
	c->extent = blocks_extent(c->counter, c->blocks, c->active, &widest);
	c->period = blocks_period(c->counter, c->blocks, c->active);
	search(c, c->tree);
}

static void
count_node(DcEngine *counter, Ref ref, void *arg)
{
	Classifier *c = arg;
	const Node *node = node_at(counter, ref);
	bool enough = !node->is_tile && node->count >= enough_neighbors(c->min_points);
	uint32_t slot;

	for (uint32_t first = 0; first < node->used; first += MASK_SLOTS)
	{
		Mask slots = node_window(counter, node, first);

		if (!enough)
			search_from(c, node, first, slots);
		while (mask_take(&slots, &slot))
			*slot_vertex(counter, node_blocks(counter, node), first + slot) =
				enough ? node->count : c->counts[slot];
		engine_poll(counter, MASK_SLOTS);
	}
}

static void
hang(const Classifier *c, Site *border, Site *core)
{
	border->least = core->key;
	border->weight = 1;
	if (key_less(c->e, border->key, core->least))
		core->least = border->key;
	core->weight++;
}

/* Each staged site starts as a core with no border sites. */
static void
hang_node(DcEngine *counter, Ref ref, void *arg)
{
	Classifier *c = arg;
	const Node *node = node_at(counter, ref);

	for (uint32_t first = 0; first < node->used; first += MASK_SLOTS)
	{
		SiteBlock *blocks = block_of(counter, node_blocks(counter, node), first);
		Mask fringe = NO_SLOTS;
		uint32_t slot;

		for (Mask rest = node_window(counter, node, first); mask_take(&rest, &slot);)
		{
			Site *site = staged(c, slot_key(counter, blocks, slot));

			site->neighbors = *slot_vertex(counter, blocks, slot);
			if (site->neighbors >= c->min_points)
				continue;
			site->weight = 0;
			fringe = site->neighbors > 1 ? mask_or(fringe, mask_of(slot)) : fringe;
		}
		if (mask_any(fringe))
			search_from(c, node, first, fringe);
		while (mask_take(&fringe, &slot))
			if (c->counts[slot] > 0)
				hang(c, staged(c, slot_key(counter, blocks, slot)),
					 staged(c, c->cores[slot]));
	}
}

static void
free_node(DcEngine *counter, Ref ref, void *unused)
{
	(void) unused;
	node_free(counter, ref);
}

void
classify_staged(DcEngine *e, DcEngine *counter, uint32_t min_points,
				const SortItem *items, SortItem *buffer, size_t count)
{
	Classifier c = {
		.e = e, .counter = counter, .min_points = min_points, .counting = true};
	SortItem *own = scratch_alloc(e, count * sizeof(SortItem));
	Ref group = bare_tree_create(counter, 0);

	ASSERT(e->dense);
	counter->anonymous = true;
	counter->tree_work->staging.count = 0;
	for (size_t i = 0; i < count; i++)
	{
		Site *record = staged(&c, item_index(items[i]));
		Site site = staging_site(e, item_index(items[i]));

		record->least = site.key;
		record->weight = 1;
		site.key = item_index(items[i]);
		staging_add(counter, &site);
		own[i] = sort_item(0, (uint32_t) i);
		engine_poll(e, 2);
	}
	c.tree = tree_bulk_load(counter, group, 0, grid_top_level(&counter->geometry), own,
							buffer, count);
	scratch_free(e, own);
	tree_visit(counter, c.tree, count_node, &c);
	c.counting = false;
	tree_visit(counter, c.tree, hang_node, &c);
	tree_visit(counter, c.tree, free_node, NULL);
	arena_free(counter, group, sizeof(Entry));
}
