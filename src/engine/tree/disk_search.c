/*
 * disk_search.c
 *	  Disk-union queries: one bounding hierarchy over trees and large cliques alike.
 *
 * It is exact, and usually logarithmic, but many sites just out of reach are all looked
 * at, until a writer's searches have left clearings; see clique_search.c.
 */
#include "engine/tree/disk_search.h"

#include "engine/tree/bvh.h"
#include "engine/tree/voronoi.h"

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
		return bounds->count;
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

/*
 * The chord leaves a band of doubt that grows with the cube of the distance.  Where that
 * is not small beside the box, one geodesic can save one for each site.
 */
static bool
geodesic_rules_out(const DcEngine *e, Subset run, const Bounds *bounds,
				   const Site *site)
{
	const Geometry *g = &e->geometry;
	double sum = site->radius + bounds->widest;
	double band = 32 * (chord_beyond(g, sum) - chord_within(g, sum));
	uint32_t leaves = bvh_of(e, run.node)->leaves;
	uint32_t first =
		((run.run << (bit_length(leaves) - bit_length(run.run))) - leaves) * LEAF_SLOTS;

	if (band * band <= box_square_span(&bounds->centres, bounds->centres.low) ||
		box_is_within(&bounds->centres, site->at, chord_within(g, sum)))
		return false;
	e->counts->near_ties++;
	return globe_rules_out(g, site, sum, &bounds->centres,
						   slot_site(e, node_blocks(e, run.node), first));
}

static bool
is_cleared(const DcEngine *e, Subset run, const Bounds *bounds, const Site *site)
{
	const Geometry *g = &e->geometry;
	const Glade *glade = bvh_glade(e, bvh_of(e, run.node), run.run);

	for (uint32_t i = 0; glade != NULL && i < glade->count; i++)
	{
		e->counts->bounds++;
		if (clearing_holds(
				g, clearing_shift(g, &glade->clearings[i], &bounds->centres, site->at),
				site, bounds->narrowest))
			return true;
	}
	return glade != NULL && glade->voronoi != 0 &&
		   voronoi_rules_out(e, glade->voronoi, site);
}

static bool
may_touch(const DcEngine *e, Subset run, const Bounds *bounds, const DiskQuery *query)
{
	const Geometry *g = &e->geometry;
	const Site *site = query->touched;

	if (!periods_meet(bounds->times, period_around(g, site->time)) ||
		!box_is_within(&bounds->centres, site->at,
					   reach(g, chord_beyond(g, site->radius + bounds->widest))))
		return false;
	if (query->ignore_covering != NULL && !g->timed &&
		box_covers(g, &bounds->centres, bounds->narrowest * (1 - RADIUS_TOLERANCE),
				   query->ignore_covering))
		return false;
	return !is_cleared(e, run, bounds, site) &&
		   !(is_globe(g) && geodesic_rules_out(e, run, bounds, site));
}

static bool
node_may_match(const DcEngine *e, const Node *node, const DiskQuery *query)
{
	const Geometry *g = &e->geometry;
	const Box *extent = &node->extent;

	if (query->touched != NULL)
		return site_meets(g, query->touched, extent) &&
			   node_is_during(e, node, period_around(g, query->touched->time));
	return query->met != NULL ? boxes_meet(extent, query->met)
							  : box_contains(extent, &query->covered->box);
}

bool
subset_may_match(const DcEngine *e, Subset subset, const DiskQuery *query)
{
	const Geometry *g = &e->geometry;
	const Bounds *bounds = subset_bounds(e, subset);

	ASSERT((query->touched != NULL) + (query->covered != NULL) + (query->met != NULL) ==
		   1);
	e->counts->bounds++;
	if (bounds == NULL)
		return node_may_match(e, subset.node, query) &&
			   (subset.run == 0 || subset.node->count > 0);
	if (bounds->count == 0)
		return false;
	if (query->touched != NULL)
		return may_touch(e, subset, bounds, query);
	if (query->met != NULL)
		return boxes_are_within(&bounds->centres, query->met, reach(g, bounds->widest));
	return may_cover(g, bounds, query->covered);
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
	if (query->met != NULL)
		return blocks_meeting(e, blocks, slots->mask, query->met);
	e->counts->touch_tests += mask_count(slots->mask);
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

uint32_t
run_pick_half(DcEngine *e, Subset run)
{
	const Bounds *bounds = bvh_bounds(e, run.node);

	return 2 * run.run + (engine_random(e, bounds[run.run].count) >=
						  bounds[2 * (size_t) run.run].count);
}

uint32_t
subset_find(DcEngine *e, Subset subset, const DiskQuery *query)
{
	ASSERT(subset.run != 0);
	engine_poll(e, 2);
	if (!subset_may_match(e, subset, query))
		return NO_SLOT;
	if (subset_is_leaf(e, subset))
	{
		Slots slots = leaf_slots(e, subset);

		slots.mask = slots_matching(e, &slots, query);
		engine_poll(e, 10);
		return slots_pick(e, &slots);
	}

	uint32_t half = run_pick_half(e, subset);
	uint32_t found = subset_find(e, (Subset){subset.node, half}, query);

	return found != NO_SLOT ? found
							: subset_find(e, (Subset){subset.node, half ^ 1}, query);
}
