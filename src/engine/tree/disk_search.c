/*
 * disk_search.c
 *	  Disk-union queries: one bounding hierarchy over trees and crowds alike.
 *
 * This stands in for the paper's additively weighted nearest-neighbour structure.
 * It is exact, and usually logarithmic, but has no such worst case: many sites just
 * out of reach are all looked at.
 */
#include "engine/tree/disk_search.h"

#include "engine/tree/bvh.h"

/* Makes up for chord_within() being monotonic only before rounding. */
#define RADIUS_TOLERANCE 0x1p-30

static inline const Bounds *
piece_bounds(const DcEngine *e, Piece piece)
{
	if (piece.run == 0 || piece.node->crowd == 0)
		return NULL;
	return &crowd_bounds(e, piece.node)[piece.run];
}

uint32_t
piece_weight(const DcEngine *e, Piece piece)
{
	const Bounds *bounds = piece_bounds(e, piece);

	if (bounds != NULL)
		return bounds->load.weight;
	return piece.run == 0 ? piece.node->total : piece.node->count;
}

bool
piece_is_leaf(const DcEngine *e, Piece piece)
{
	return piece.run != 0 &&
		   (piece.node->crowd == 0 || piece.run >= crowd_of(e, piece.node)->leaves);
}

int
piece_split(const DcEngine *e, Piece piece, Piece *parts)
{
	const Node *node = piece.node;
	int count = 0;

	if (piece.run != 0)
	{
		parts[0] = (Piece){node, 2 * piece.run};
		parts[1] = (Piece){node, 2 * piece.run + 1};
		return 2;
	}
	if (node->count > 0)
		parts[count++] = own_sites(node);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			parts[count++] = subtree(node_at(e, node->child[half]));
	return count;
}

/* No site in the bounds beats the widest, placed nearest the target's middle. */
static bool
may_cover(const Geometry *g, const Bounds *bounds, const Target *target)
{
	Site best = {.radius = bounds->widest * (1 + RADIUS_TOLERANCE)};

	for (int axis = 0; axis < MAX_AXES; axis++)
		best.at[axis] =
			lesser(greater((target->box.low[axis] + target->box.high[axis]) / 2,
						   bounds->centres.low[axis]),
				   bounds->centres.high[axis]);
	return site_covers(g, &best, target);
}

bool
piece_may_answer(const DcEngine *e, Piece piece, const Question *question)
{
	const Geometry *g = &e->geometry;
	const Site *site = question->touched;
	const Bounds *bounds = piece_bounds(e, piece);

	if (bounds == NULL)
		return (site != NULL
					? site_meets(g, site, &piece.node->extent)
					: box_contains(&piece.node->extent, &question->covered->box)) &&
			   (piece.run == 0 || piece.node->count > 0);
	if (bounds->load.weight == 0)
		return false;
	if (site == NULL)
		return may_cover(g, bounds, question->covered);
	return box_is_within(&bounds->centres, site->at,
						 reach(g, site->radius + bounds->widest)) &&
		   (question->spared == NULL ||
			!box_covers(g, &bounds->centres, bounds->narrowest * (1 - RADIUS_TOLERANCE),
						question->spared));
}

Slots
leaf_slots(const DcEngine *e, Piece leaf)
{
	const Node *node = leaf.node;

	if (node->crowd == 0)
		return (Slots){node, 0, mask_first(node->count)};

	uint32_t first = (leaf.run - crowd_of(e, node)->leaves) * LEAF_SLOTS;

	return (Slots){node, first, mask_first(crowd_leaf_count(node, first))};
}

Mask
slots_answering(const DcEngine *e, const Slots *slots, const Question *question)
{
	Pack *packs = pack_of(e, node_packs(e, slots->node), slots->first);
	Mask found = NO_SLOTS;
	uint32_t slot;

	if (question->touched != NULL)
		return packs_touching(e, packs, slots->mask, question->touched);
	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		Site site = slot_site(e, packs, slot);

		if (!slot_is_vacant(e, packs, slot) &&
			site_covers(&e->geometry, &site, question->covered))
			found = mask_or(found, mask_of(slot));
	}
	return found;
}

bool
piece_search(DcEngine *e, Piece piece, const Question *question, SlotsVisitor visit,
			 void *arg)
{
	if (!piece_may_answer(e, piece, question))
		return false;
	if (piece_is_leaf(e, piece))
	{
		Slots slots = leaf_slots(e, piece);

		slots.mask = slots_answering(e, &slots, question);
		e->leaves_read++;
		engine_poll(e, 10);
		return mask_any(slots.mask) && visit(e, &slots, arg);
	}

	Piece parts[MAX_PARTS];
	int count = piece_split(e, piece, parts);

	for (int i = 0; i < count; i++)
		if (piece_search(e, parts[i], question, visit, arg))
			return true;
	return false;
}

static bool
take_first(DcEngine *e, const Slots *slots, void *found)
{
	(void) e;
	*(uint32_t *) found = slots->first + mask_lowest(slots->mask);
	return true;
}

uint32_t
piece_find(DcEngine *e, Piece piece, const Question *question)
{
	uint32_t found = NO_SLOT;

	piece_search(e, piece, question, take_first, &found);
	return found;
}
