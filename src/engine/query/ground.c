/*
 * ground.c
 *	  Where an engine's rows are, and which of them reach those of another.
 *
 * Engines that each hold a part of one table can find every pair that touches across them without
 * listing their rows.  Each describes its ground as the extents of some subtrees, and lists only
 * the rows that reach the ground of the others.
 */
#include <string.h>

#include "engine/tree/bvh.h"
#include "engine/tree/disk_search.h"
#include "engine/tree/node_update.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/strategies.h"

/* A patch has no more than this share of the rows, unless they are of one node. */
#define GROUND_PARTS 256

static Box
patch_box(const DcPatch *patch)
{
	Box box;

	memcpy(box.low, patch->low, sizeof(box.low));
	memcpy(box.high, patch->high, sizeof(box.high));
	return box;
}

static Period
times_near(const Geometry *g, const DcPatch *patch)
{
	return period_join(period_around(g, patch->first), period_around(g, patch->last));
}

bool
dc_patches_meet(const DcMetric *metric, const DcPatch *a, const DcPatch *b)
{
	Box first = patch_box(a);
	Box second = patch_box(b);
	Geometry g;

	geometry_init(&g, metric);
	return boxes_meet(&first, &second) &&
		   periods_meet(times_near(&g, a), (Period){b->first, b->last});
}

void
dc_patch_include(DcPatch *patch, const DcPatch *other)
{
	for (int axis = 0; axis < MAX_AXES; axis++)
	{
		patch->low[axis] = lesser(patch->low[axis], other->low[axis]);
		patch->high[axis] = greater(patch->high[axis], other->high[axis]);
	}
	patch->first = other->first < patch->first ? other->first : patch->first;
	patch->last = other->last > patch->last ? other->last : patch->last;
}

static Period
include_own_times(const DcEngine *e, const Node *node, Period times)
{
	if (node->bvh != 0)
		return period_join(times, bvh_bounds(e, node)[1].times);
	for (uint32_t slot = 0; slot < node->count; slot++)
	{
		Instant time = slot_site(e, node_blocks(e, node), slot).time;

		times = period_join(times, (Period){time, time});
	}
	return times;
}

/* A cell's own times would be too coarse for a table that is cut by time. */
static Period
include_times(DcEngine *e, const Node *node, Period times)
{
	if (times.first <= node->start &&
		times.last >= (node->start | grid_time_mask(&e->geometry, node->level)))
		return times;
	times = include_own_times(e, node, times);
	engine_poll(e, 50);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			times = include_times(e, node_at(e, node->child[half]), times);
	return times;
}

static void
visit_patches(DcEngine *e, const Node *node, DcPatchVisitor visit, void *arg)
{
	bool whole = node->total <= e->shared->rows / GROUND_PARTS + TILE_SLOTS;
	Period times = e->geometry.timed ? (Period){UINT64_MAX, 0} : ALL_TIME;
	DcPatch patch = {.group = group_export(e, node->group)};
	Box box = whole ? node->extent : node_measure_own(e, node);

	if (e->geometry.timed)
		times =
			whole ? include_times(e, node, times) : include_own_times(e, node, times);
	memcpy(patch.low, box.low, sizeof(patch.low));
	memcpy(patch.high, box.high, sizeof(patch.high));
	patch.first = times.first;
	patch.last = times.last;
	if (box.low[0] <= box.high[0] && times.first <= times.last)
		visit(arg, &patch);
	engine_poll(e, 50);
	for (int half = 0; half < 2 && !whole; half++)
		if (node->child[half] != 0)
			visit_patches(e, node_at(e, node->child[half]), visit, arg);
}

static void
visit_ground(DcEngine *e, DcPatchVisitor visit, void *arg)
{
	uint64_t position = 0;

	for (const Node *tree; (tree = tree_iterate(e, &position)) != NULL;)
		visit_patches(e, tree, visit, arg);
}

DcStatus
dc_visit_ground(DcEngine *e, DcPatchVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	if (e->dense)
		return DC_UNSUPPORTED;
	visit_ground(e, visit, arg);
	return DC_OK;
}

typedef struct Reaching
{
	Box box;
	Period times;
	DcSiteVisitor visit;
	void *arg;
} Reaching;

static bool
visit_slots(DcEngine *e, const Slots *slots, void *arg)
{
	const Reaching *reaching = arg;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		Site site = slots_site(e, slots, slot);

		if (!isnan(site.at[0]) &&
			periods_meet(reaching->times, (Period){site.time, site.time}))
			reaching->visit(reaching->arg, key_export(e, site.key),
							site_disk(&e->geometry, &site),
							describe_root(e, root_of(e, site.vertex)));
	}
	return false;
}

static void
search(DcEngine *e, Ref ref, Reaching *reaching)
{
	const Node *node = ref != 0 ? node_at(e, ref) : NULL;

	if (node == NULL || !boxes_meet(&node->extent, &reaching->box) ||
		!node_is_during(e, node, reaching->times))
		return;
	subset_search(e, own_sites(node), &(DiskQuery){.met = &reaching->box}, visit_slots,
				  reaching);
	search(e, node->child[0], reaching);
	search(e, node->child[1], reaching);
}

DcStatus
dc_visit_reaching(DcEngine *e, const DcPatch *patch, DcSiteVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	if (e->dense)
		return DC_UNSUPPORTED;

	Ref group = group_find(e, &patch->group);

	if (group != 0)
		search(
			e, entry_at(e, group)->tree,
			&(Reaching){patch_box(patch), times_near(&e->geometry, patch), visit, arg});
	return DC_OK;
}
