/*
 * disk_search.c
 *	  Disk-union queries: one bounding hierarchy over trees and large cliques alike.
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
subset_bounds(const DcEngine *e, Subset subset)
{
	if (subset.run == 0 || subset.node->bvh == 0)
		return NULL;
	return &bvh_bounds(e, subset.node)[subset.run];
}

uint32_t
subset_weight(const DcEngine *e, Subset subset)
{
	const Bounds *bounds = subset_bounds(e, subset);

	if (bounds != NULL)
		return bounds->summary.weight;
	return subset.run == 0 ? subset.node->total : subset.node->count;
}

bool
subset_is_leaf(const DcEngine *e, Subset subset)
{
	return subset.run != 0 &&
		   (subset.node->bvh == 0 || subset.run >= bvh_of(e, subset.node)->leaves);
}

int
subset_split(const DcEngine *e, Subset subset, Subset *parts)
{
	const Node *node = subset.node;
	int count = 0;

	ASSERT(!subset_is_leaf(e, subset));
	if (subset.run != 0)
	{
		parts[0] = (Subset){node, 2 * subset.run};
		parts[1] = (Subset){node, 2 * subset.run + 1};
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
may_cover(const Geometry *g, const Bounds *bounds, const CoverTarget *target)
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
subset_may_match(const DcEngine *e, Subset subset, const DiskQuery *query)
{
	const Geometry *g = &e->geometry;
	const Site *site = query->touched;
	const Bounds *bounds = subset_bounds(e, subset);

	ASSERT((query->touched == NULL) != (query->covered == NULL));
	if (bounds == NULL)
		return (site != NULL
					? site_meets(g, site, &subset.node->extent)
					: box_contains(&subset.node->extent, &query->covered->box)) &&
			   (subset.run == 0 || subset.node->count > 0);
	if (bounds->summary.weight == 0)
		return false;
	if (site == NULL)
		return may_cover(g, bounds, query->covered);
	return box_is_within(&bounds->centres, site->at,
						 reach(g, site->radius + bounds->widest)) &&
		   (query->ignore_covering == NULL ||
			!box_covers(g, &bounds->centres, bounds->narrowest * (1 - RADIUS_TOLERANCE),
						query->ignore_covering));
}

Slots
leaf_slots(const DcEngine *e, Subset leaf)
{
	const Node *node = leaf.node;

	ASSERT(subset_is_leaf(e, leaf));
	if (node->bvh == 0)
		return (Slots){node, 0, mask_first(node->count)};

	uint32_t first = (leaf.run - bvh_of(e, node)->leaves) * LEAF_SLOTS;

	return (Slots){node, first, mask_first(bvh_leaf_count(node, first))};
}

Mask
slots_matching(const DcEngine *e, const Slots *slots, const DiskQuery *query)
{
	SiteBlock *blocks = block_of(e, node_blocks(e, slots->node), slots->first);
	Mask found = NO_SLOTS;
	uint32_t slot;

	if (query->touched != NULL)
		return blocks_touching(e, blocks, slots->mask, query->touched);
	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		Site site = slot_site(e, blocks, slot);

		if (!slot_is_vacant(e, blocks, slot) &&
			site_covers(&e->geometry, &site, query->covered))
			found = mask_or(found, mask_of(slot));
	}
	return found;
}

bool
subset_search(DcEngine *e, Subset subset, const DiskQuery *query, SlotsVisitor visit,
			  void *arg)
{
	if (!subset_may_match(e, subset, query))
		return false;
	if (subset_is_leaf(e, subset))
	{
		Slots slots = leaf_slots(e, subset);

		slots.mask = slots_matching(e, &slots, query);
		e->leaves_read++;
		engine_poll(e, 10);
		return mask_any(slots.mask) && visit(e, &slots, arg);
	}

	Subset parts[MAX_PARTS];
	int count = subset_split(e, subset, parts);

	for (int i = 0; i < count; i++)
		if (subset_search(e, parts[i], query, visit, arg))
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
subset_find(DcEngine *e, Subset subset, const DiskQuery *query)
{
	uint32_t found = NO_SLOT;

	ASSERT(subset.run != 0);
	subset_search(e, subset, query, take_first, &found);
	return found;
}
