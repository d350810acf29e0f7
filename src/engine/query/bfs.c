/*
 * bfs.c
 *	  Breadth-first search of the disk graph itself, without listing its edges.
 *
 * Each site reached is deleted from a disk-union structure, so that no later site
 * finds it again, and a search takes one query for each site however many pairs touch.
 * A query may not write to the engine, so the deletions are kept in an overlay on the
 * tree's subsets, which grows only where the search goes.
 *
 * The sites of one clique would each pass the same unreached sites just beyond their rims.
 * So once one has proved slow, the rest of its layer in that clique make a structure of
 * their own, and the unreached sites ask that.
 */
#include "engine/query/bfs.h"

#include "engine/reveal/reveal.h"
#include "engine/store/radix_sort.h"
#include "engine/tree/bvh.h"
#include "engine/tree/clique_search.h"
#include "engine/tree/envelope.h"
#include "engine/tree/node_update.h"
#include "engine/update/temporary.h"

#define BLOCK_OVERLAYS 256

/* An expansion is slow if it takes this many steps, besides those for what it reaches. */
#define SLOW_STEPS 64

/* Fewer sites than this are not worth a structure. */
#define MIN_CROWD 8

struct Overlay
{
	Box extent; /* of its node or its run, to save reading that */
	bool spent; /* every site has been reached */
	bool open;
	bool slow;          /* of a clique's own sites: one of them has been */
	uint8_t part_count; /* zero for a leaf */
	uint32_t first_id;
	uint32_t number; /* different for each */
	Overlay *parts;
	Overlay *whole; /* that of all its node's own sites */

	Subset subset;
	Slots unreached;
};

typedef struct OverlayBlock
{
	struct OverlayBlock *next;
	size_t used;
	Overlay overlays[BLOCK_OVERLAYS];
} OverlayBlock;

static Overlay *
make_overlays(Bfs *bfs, const Overlay *parent, const Subset *subsets, size_t count)
{
	OverlayBlock *block = bfs->blocks;

	if (block == NULL || block->used + count > BLOCK_OVERLAYS)
	{
		block = scratch_alloc(bfs->e, sizeof(OverlayBlock));
		block->next = bfs->blocks;
		block->used = 0;
		bfs->blocks = block;
	}

	Overlay *overlays = &block->overlays[block->used];

	block->used += count;
	for (size_t i = 0; i < count; i++)
	{
		const Subset *subset = &subsets[i];
		bool is_run = subset->run != 0 && subset->node->bvh != 0;

		overlays[i] = (Overlay){
			.extent = is_run ? bvh_bounds(bfs->e, subset->node)[subset->run].extent
							 : subset->node->extent,
			.spent = subset_weight(bfs->e, *subset) == 0,
			.number = bfs->overlays++,
			.whole = subset->run > 1 ? parent->whole : &overlays[i],
			.subset = *subset};
	}
	return overlays;
}

static void
fill_leaf(const DcEngine *e, Overlay *leaf)
{
	leaf->unreached = leaf_slots(e, leaf->subset);
	if (mask_any(leaf->unreached.mask))
		leaf->unreached.mask =
			mask_and(leaf->unreached.mask,
					 node_window(e, leaf->subset.node, leaf->unreached.first));
}

static void
open_overlay(Bfs *bfs, Overlay *overlay)
{
	DcEngine *e = bfs->e;

	overlay->open = true;
	if (subset_is_leaf(e, overlay->subset))
	{
		fill_leaf(e, overlay);
		overlay->first_id = bfs->ids;
		bfs->ids += mask_count(leaf_slots(e, overlay->subset).mask);
		return;
	}

	Subset parts[MAX_PARTS];
	int count = subset_split(e, overlay->subset, parts);

	overlay->parts = make_overlays(bfs, overlay, parts, (size_t) count);
	overlay->part_count = (uint8_t) count;
}

void
bfs_begin(Bfs *bfs, DcEngine *e, const Node *tree)
{
	Subset all = subtree(tree);

	*bfs = (Bfs){.e = e};
	bfs->root = make_overlays(bfs, NULL, &all, 1);
}

void
bfs_end(Bfs *bfs)
{
	while (bfs->blocks != NULL)
	{
		OverlayBlock *block = bfs->blocks;

		bfs->blocks = block->next;
		scratch_free(bfs->e, block);
	}
	scratch_free(bfs->e, bfs->queue);
	scratch_free(bfs->e, bfs->deferred.items);
	if (bfs->store != NULL)
		dc_destroy(bfs->store);
}

Site
bfs_site(const DcEngine *e, const BfsEntry *entry)
{
	return slots_site(e, &entry->leaf->unreached, entry->id - entry->leaf->first_id);
}

static void
reach_slot(Bfs *bfs, Overlay *leaf, uint32_t slot, uint32_t from)
{
	if (bfs->count == bfs->capacity)
		bfs->queue = scratch_grow(bfs->e, bfs->queue, bfs->count, &bfs->capacity,
								  sizeof(BfsEntry));
	bfs->queue[bfs->count++] = (BfsEntry){leaf, leaf->first_id + slot, from};
	leaf->unreached.mask = mask_minus(leaf->unreached.mask, mask_of(slot));
}

static bool
is_avoided(const Bfs *bfs, uint32_t from, uint32_t id)
{
	if (bfs->avoided == NULL)
		return false;

	uint32_t other = bfs->queue[from].id;

	return bfs->avoided[id] == other || bfs->avoided[other] == id;
}

/* Who is searching: one site, or a crowd of them whose keys are places in the queue. */
typedef struct Expansion
{
	DiskQuery query;
	Box extent;
	Period period;
	uint32_t from;
	Node *crowd;
} Expansion;

typedef struct ParentSearch
{
	const Bfs *bfs;
	uint32_t id;
	uint32_t found;
} ParentSearch;

static bool
take_unavoided(DcEngine *store, const Slots *slots, void *arg)
{
	ParentSearch *search = arg;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		search->found = (uint32_t) slots_site(store, slots, slot).key;
		if (!is_avoided(search->bfs, search->found, search->id))
			return true;
	}
	return false;
}

/* The place of a site of the crowd that may reach this one, or NO_ENTRY. */
static uint32_t
find_parent(const Bfs *bfs, Node *crowd, const Site *site, uint32_t id)
{
	DcEngine *store = bfs->store;
	uint32_t slot = clique_find_touching(store, crowd, site, NULL);
	ParentSearch search = {bfs, id, NO_ENTRY};

	if (slot == NO_SLOT)
		return NO_ENTRY;
	if (take_unavoided(store, &(Slots){crowd, slot, mask_of(0)}, &search) ||
		subset_search(store, own_sites(crowd), &(DiskQuery){.touched = site},
					  take_unavoided, &search))
		return search.found;
	return NO_ENTRY;
}

/* Reaches the sites in some slots from one, where that is allowed. */
static void
reach_slots(Bfs *bfs, Overlay *leaf, Mask slots, uint32_t from)
{
	uint32_t slot;

	while (mask_take(&slots, &slot))
		if (!is_avoided(bfs, from, leaf->first_id + slot))
			reach_slot(bfs, leaf, slot, from);
}

/* The parent of one site may well do for the next. */
static void
reach_from_crowd(Bfs *bfs, Overlay *leaf, Mask slots, Node *crowd)
{
	uint32_t slot;

	while (mask_take(&slots, &slot))
	{
		Site site = slots_site(bfs->e, &leaf->unreached, slot);
		uint32_t from = find_parent(bfs, crowd, &site, leaf->first_id + slot);
		Slots others = leaf->unreached;

		if (from == NO_ENTRY)
			continue;
		reach_slot(bfs, leaf, slot, from);
		site = bfs_site(bfs->e, &bfs->queue[from]);
		others.mask = slots;
		reach_slots(bfs, leaf,
					slots_matching(bfs->e, &others, &(DiskQuery){.touched = &site}),
					from);
		slots = mask_and(slots, leaf->unreached.mask);
	}
}

static void
expand_leaf(Bfs *bfs, Overlay *leaf, const Expansion *expansion)
{
	Mask found = slots_matching(bfs->e, &leaf->unreached, &expansion->query);

	if (expansion->crowd != NULL)
		reach_from_crowd(bfs, leaf, found, expansion->crowd);
	else
		reach_slots(bfs, leaf, found, expansion->from);
	engine_poll(bfs->e, 10);
}

static bool
may_reach(const Bfs *bfs, const Overlay *overlay, const Expansion *expansion)
{
	if (!node_is_during(bfs->e, overlay->subset.node, expansion->period))
		return false;
	if (expansion->crowd != NULL)
		return subset_find(bfs->store, own_sites(expansion->crowd),
						   &(DiskQuery){.met = &overlay->extent}) != NO_SLOT;
	if (overlay->subset.run != 0)
		return subset_may_match(bfs->e, overlay->subset, &expansion->query);
	bfs->e->counts->bounds++;
	return site_meets(&bfs->e->geometry, expansion->query.touched, &overlay->extent);
}

static void
expand(Bfs *bfs, Overlay *overlay, const Expansion *expansion)
{
	bfs->steps++;
	if (!may_reach(bfs, overlay, expansion))
		return;
	if (!overlay->open)
		open_overlay(bfs, overlay);
	if (mask_any(overlay->unreached.mask))
		expand_leaf(bfs, overlay, expansion);

	bool spent = !mask_any(overlay->unreached.mask);

	for (Overlay *part = overlay->parts,
				 *end = part ? part + overlay->part_count : NULL;
		 part != end; part++)
	{
		if (!part->spent && boxes_meet(&part->extent, &expansion->extent))
			expand(bfs, part, expansion);
		spent &= part->spent;
	}
	overlay->spent = spent;
}

static void
expand_site(Bfs *bfs, const Site *site, uint32_t from)
{
	expand(bfs, bfs->root,
		   &(Expansion){{.touched = site},
						site_extent(&bfs->e->geometry, site),
						period_around(&bfs->e->geometry, site->time),
						from,
						NULL});
	engine_poll(bfs->e, 10);
}

static void
expand_entry(Bfs *bfs, uint32_t place)
{
	Site site = bfs_site(bfs->e, &bfs->queue[place]);
	Overlay *whole = bfs->queue[place].leaf->whole;
	size_t before = bfs->count;

	bfs->steps = 0;
	expand_site(bfs, &site, place);
	whole->slow = !whole->subset.node->is_tile &&
				  bfs->steps > SLOW_STEPS + (bfs->count - before) / MASK_SLOTS;
}

static void
expand_crowd(Bfs *bfs, const SortItem *places, size_t count)
{
	DcEngine *e = bfs->e;
	Site *sites = scratch_alloc(e, count * sizeof(Site));

	if (bfs->store == NULL)
	{
		bfs->store = engine_create_temporary(e, DC_DYNAMIC, false);
		bfs->store->anonymous = bfs->store->shared->writing = true;
	}
	for (size_t i = 0; i < count; i++)
	{
		sites[i] = bfs_site(e, &bfs->queue[item_index(places[i])]);
		sites[i].key = item_index(places[i]);
	}

	const Node *clique = bfs->queue[item_index(places[0])].leaf->subset.node;
	Ref crowd = node_create(bfs->store, 0, 0, clique->level, sites, false);
	Expansion expansion = {.period = node_period(e, clique),
						   .crowd = node_at(bfs->store, crowd)};

	reveal_fill(bfs->store, crowd, sites, count);
	scratch_free(e, sites);
	expansion.extent = bvh_bounds(bfs->store, expansion.crowd)[1].extent;
	expansion.query.met = &expansion.extent;
	expand(bfs, bfs->root, &expansion);
	envelopes_drop(bfs->store, expansion.crowd);
	node_free(bfs->store, crowd);
}

static void
expand_deferred(Bfs *bfs)
{
	size_t count = bfs->deferred.count;
	SortItem *places = scratch_alloc(bfs->e, 2 * count * sizeof(SortItem));

	for (size_t i = 0; i < count; i++)
		places[i] = sort_item(bfs->queue[bfs->deferred.items[i]].leaf->whole->number,
							  bfs->deferred.items[i]);
	radix_sort(bfs->e, places, places + count, count);
	for (size_t first = 0, end = 0; first < count; first = end)
	{
		while (end < count && item_code(places[end]) == item_code(places[first]))
			end++;
		if (end - first >= MIN_CROWD)
			expand_crowd(bfs, places + first, end - first);
		for (size_t i = first; i < end && end - first < MIN_CROWD; i++)
			expand_entry(bfs, item_index(places[i]));
	}
	scratch_free(bfs->e, places);
	bfs->deferred.count = 0;
}

void
bfs_start_beside(Bfs *bfs, const Site *site)
{
	expand_site(bfs, site, NO_ENTRY);
}

void
bfs_advance(Bfs *bfs)
{
	for (size_t end = bfs->count; bfs->expanded < end; bfs->expanded++)
	{
		if (bfs->queue[bfs->expanded].leaf->whole->slow)
			list_push(bfs->e, &bfs->deferred, (uint32_t) bfs->expanded);
		else
			expand_entry(bfs, (uint32_t) bfs->expanded);
	}
	if (bfs->deferred.count > 0)
		expand_deferred(bfs);
}

static void
refill(Bfs *bfs, Overlay *overlay)
{
	if (!overlay->open)
		open_overlay(bfs, overlay);
	else if (subset_is_leaf(bfs->e, overlay->subset))
		fill_leaf(bfs->e, overlay);
	overlay->spent = subset_weight(bfs->e, overlay->subset) == 0;
	for (uint8_t i = 0; i < overlay->part_count; i++)
		refill(bfs, &overlay->parts[i]);
	engine_poll(bfs->e, 10);
}

static void
search_from_each(Bfs *bfs, Overlay *overlay)
{
	while (mask_any(overlay->unreached.mask))
	{
		reach_slot(bfs, overlay, mask_lowest(overlay->unreached.mask), NO_ENTRY);
		while (bfs->expanded < bfs->count)
			bfs_advance(bfs);
	}
	for (uint8_t i = 0; i < overlay->part_count; i++)
		search_from_each(bfs, &overlay->parts[i]);
}

void
bfs_all(Bfs *bfs)
{
	bfs->count = bfs->expanded = 0;
	refill(bfs, bfs->root);
	if (bfs->capacity < bfs->ids)
	{
		scratch_free(bfs->e, bfs->queue);
		bfs->queue = scratch_alloc(bfs->e, bfs->ids * sizeof(BfsEntry));
		bfs->capacity = bfs->ids;
	}
	search_from_each(bfs, bfs->root);
}
