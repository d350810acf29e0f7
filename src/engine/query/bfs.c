/*
 * bfs.c
 *	  Breadth-first search of the disk graph itself, without listing its edges.
 *
 * Each site reached is deleted from a disk-union structure, so that no later site
 * finds it again, and a search takes one query for each site however many pairs
 * touch.  A query may not write to the engine, so the deletions are kept in a shadow
 * of its pieces, which grows only where the search goes.
 */
#include "engine/query/bfs.h"

#define BLOCK_SHADOWS 256

struct Shadow
{
	Box extent; /* of its node, to save reading that */
	bool spent; /* every site has been reached */
	bool open;
	uint8_t part_count; /* zero for a leaf */
	uint32_t first_id;
	Shadow *parts;

	Piece piece;
	Slots unreached;
};

typedef struct ShadowBlock
{
	struct ShadowBlock *next;
	size_t used;
	Shadow shadows[BLOCK_SHADOWS];
} ShadowBlock;

static Shadow *
make_shadows(Sweep *sweep, const Piece *pieces, size_t count)
{
	ShadowBlock *block = sweep->blocks;

	if (block == NULL || block->used + count > BLOCK_SHADOWS)
	{
		block = scratch_alloc(sweep->e, sizeof(ShadowBlock));
		block->next = sweep->blocks;
		block->used = 0;
		sweep->blocks = block;
	}

	Shadow *shadows = &block->shadows[block->used];

	block->used += count;
	for (size_t i = 0; i < count; i++)
		shadows[i] = (Shadow){.extent = pieces[i].node->extent, .piece = pieces[i]};
	return shadows;
}

static void
fill_leaf(const DcEngine *e, Shadow *leaf)
{
	leaf->unreached = leaf_slots(e, leaf->piece);
	if (mask_any(leaf->unreached.mask))
		leaf->unreached.mask =
			mask_and(leaf->unreached.mask,
					 node_window(e, leaf->piece.node, leaf->unreached.first));
}

static void
open_shadow(Sweep *sweep, Shadow *shadow)
{
	DcEngine *e = sweep->e;

	shadow->open = true;
	if (piece_is_leaf(e, shadow->piece))
	{
		fill_leaf(e, shadow);
		shadow->first_id = sweep->ids;
		sweep->ids += mask_count(leaf_slots(e, shadow->piece).mask);
		return;
	}

	Piece parts[MAX_PARTS];
	int count = piece_split(e, shadow->piece, parts);

	shadow->parts = make_shadows(sweep, parts, (size_t) count);
	shadow->part_count = (uint8_t) count;
}

void
sweep_begin(Sweep *sweep, DcEngine *e, const Node *tree)
{
	Piece all = subtree(tree);

	*sweep = (Sweep){.e = e};
	sweep->root = make_shadows(sweep, &all, 1);
}

void
sweep_end(Sweep *sweep)
{
	while (sweep->blocks != NULL)
	{
		ShadowBlock *block = sweep->blocks;

		sweep->blocks = block->next;
		scratch_free(sweep->e, block);
	}
	scratch_free(sweep->e, sweep->queue);
}

Site
stop_site(const DcEngine *e, const Stop *stop)
{
	return slots_site(e, &stop->leaf->unreached, stop->id - stop->leaf->first_id);
}

static void
reach_slot(Sweep *sweep, Shadow *leaf, uint32_t slot, uint32_t from)
{
	if (sweep->count == sweep->capacity)
		sweep->queue = scratch_grow(sweep->e, sweep->queue, sweep->count,
									&sweep->capacity, sizeof(Stop));
	sweep->queue[sweep->count++] = (Stop){leaf, leaf->first_id + slot, from};
	leaf->unreached.mask = mask_minus(leaf->unreached.mask, mask_of(slot));
}

static bool
is_avoided(const Sweep *sweep, uint32_t from, uint32_t id)
{
	if (sweep->avoided == NULL)
		return false;

	uint32_t other = sweep->queue[from].id;

	return sweep->avoided[id] == other || sweep->avoided[other] == id;
}

typedef struct Expansion
{
	Question question;
	Box extent;
	uint32_t from;
} Expansion;

static void
expand(Sweep *sweep, Shadow *shadow, const Expansion *expansion)
{
	DcEngine *e = sweep->e;

	if (shadow->piece.run != 0 &&
		!piece_may_answer(e, shadow->piece, &expansion->question))
	{
		shadow->spent = piece_weight(e, shadow->piece) == 0;
		return;
	}
	if (!shadow->open)
		open_shadow(sweep, shadow);
	if (mask_any(shadow->unreached.mask))
	{
		Mask found = slots_answering(e, &shadow->unreached, &expansion->question);
		uint32_t slot;

		while (mask_take(&found, &slot))
			if (!is_avoided(sweep, expansion->from, shadow->first_id + slot))
				reach_slot(sweep, shadow, slot, expansion->from);
		engine_poll(e, 10);
	}

	bool spent = !mask_any(shadow->unreached.mask);

	for (Shadow *part = shadow->parts, *end = part ? part + shadow->part_count : NULL;
		 part != end; part++)
	{
		if (!part->spent && boxes_meet(&part->extent, &expansion->extent))
			expand(sweep, part, expansion);
		spent &= part->spent;
	}
	shadow->spent = spent;
}

void
sweep_expand(Sweep *sweep, const Site *site, uint32_t from)
{
	expand(
		sweep, sweep->root,
		&(Expansion){{.touched = site}, site_extent(&sweep->e->geometry, site), from});
	engine_poll(sweep->e, 10);
}

static void
refill(Sweep *sweep, Shadow *shadow)
{
	if (!shadow->open)
		open_shadow(sweep, shadow);
	else if (piece_is_leaf(sweep->e, shadow->piece))
		fill_leaf(sweep->e, shadow);
	shadow->spent = false;
	for (uint8_t i = 0; i < shadow->part_count; i++)
		refill(sweep, &shadow->parts[i]);
	engine_poll(sweep->e, 10);
}

static void
search_from_each(Sweep *sweep, Shadow *shadow)
{
	while (mask_any(shadow->unreached.mask))
	{
		size_t next = sweep->count;

		reach_slot(sweep, shadow, mask_lowest(shadow->unreached.mask), NO_STOP);
		for (; next < sweep->count; next++)
		{
			Site site = stop_site(sweep->e, &sweep->queue[next]);

			sweep_expand(sweep, &site, (uint32_t) next);
		}
	}
	for (uint8_t i = 0; i < shadow->part_count; i++)
		search_from_each(sweep, &shadow->parts[i]);
}

void
sweep_all(Sweep *sweep)
{
	sweep->count = 0;
	refill(sweep, sweep->root);
	search_from_each(sweep, sweep->root);
}
