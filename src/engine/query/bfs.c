/*
 * bfs.c
 *	  Breadth-first search of the disk graph itself, without listing its edges.
 *
 * Each site reached is deleted from a disk-union structure, so that no later site
 * finds it again, and a search takes one query for each site however many pairs touch.
 * A query may not write to the engine, so the deletions are kept in an overlay on the
 * tree's subsets, which grows only where the search goes.
 */
#include "engine/query/bfs.h"

#define BLOCK_OVERLAYS 256

struct Overlay
{
	Box extent; /* of its node, to save reading that */
	bool spent; /* every site has been reached */
	bool open;
	uint8_t part_count; /* zero for a leaf */
	uint32_t first_id;
	Overlay *parts;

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
make_overlays(Bfs *bfs, const Subset *subsets, size_t count)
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
		overlays[i] =
			(Overlay){.extent = subsets[i].node->extent, .subset = subsets[i]};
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

	overlay->parts = make_overlays(bfs, parts, (size_t) count);
	overlay->part_count = (uint8_t) count;
}

void
bfs_begin(Bfs *bfs, DcEngine *e, const Node *tree)
{
	Subset all = subtree(tree);

	*bfs = (Bfs){.e = e};
	bfs->root = make_overlays(bfs, &all, 1);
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

typedef struct Expansion
{
	DiskQuery query;
	Box extent;
	uint32_t from;
} Expansion;

static void
expand(Bfs *bfs, Overlay *overlay, const Expansion *expansion)
{
	DcEngine *e = bfs->e;

	if (overlay->subset.run != 0 &&
		!subset_may_match(e, overlay->subset, &expansion->query))
	{
		overlay->spent = subset_weight(e, overlay->subset) == 0;
		return;
	}
	if (!overlay->open)
		open_overlay(bfs, overlay);
	if (mask_any(overlay->unreached.mask))
	{
		Mask found = slots_matching(e, &overlay->unreached, &expansion->query);
		uint32_t slot;

		while (mask_take(&found, &slot))
			if (!is_avoided(bfs, expansion->from, overlay->first_id + slot))
				reach_slot(bfs, overlay, slot, expansion->from);
		engine_poll(e, 10);
	}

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

void
bfs_expand(Bfs *bfs, const Site *site, uint32_t from)
{
	expand(bfs, bfs->root,
		   &(Expansion){{.touched = site}, site_extent(&bfs->e->geometry, site), from});
	engine_poll(bfs->e, 10);
}

static void
refill(Bfs *bfs, Overlay *overlay)
{
	if (!overlay->open)
		open_overlay(bfs, overlay);
	else if (subset_is_leaf(bfs->e, overlay->subset))
		fill_leaf(bfs->e, overlay);
	overlay->spent = false;
	for (uint8_t i = 0; i < overlay->part_count; i++)
		refill(bfs, &overlay->parts[i]);
	engine_poll(bfs->e, 10);
}

static void
search_from_each(Bfs *bfs, Overlay *overlay)
{
	while (mask_any(overlay->unreached.mask))
	{
		size_t next = bfs->count;

		reach_slot(bfs, overlay, mask_lowest(overlay->unreached.mask), NO_ENTRY);
		for (; next < bfs->count; next++)
		{
			Site site = bfs_site(bfs->e, &bfs->queue[next]);

			bfs_expand(bfs, &site, (uint32_t) next);
		}
	}
	for (uint8_t i = 0; i < overlay->part_count; i++)
		search_from_each(bfs, &overlay->parts[i]);
}

void
bfs_all(Bfs *bfs)
{
	bfs->count = 0;
	refill(bfs, bfs->root);
	search_from_each(bfs, bfs->root);
}
