/*
 * static.c
 *	  The components of a set of disks that will not change.
 *
 * The paper builds the delete-only proxy graph and searches it.  Uniting sets as its
 * edges are found gives the same components without storing them, and that is the
 * insert-only strategy's bulk build, less the map from keys.
 */
#include "engine/density/classify.h"
#include "engine/tree/staging.h"
#include "engine/update/lifecycle.h"
#include "engine/update/temporary.h"

#define BATCH 64

static void
note_first(void *labels, DcKey key, DcComponent component)
{
	((uint32_t *) labels)[key.integer] = (uint32_t) component.id.integer;
}

/* Loads the disks that are their own cores, or all if cores is NULL. */
static DcStatus
load(DcEngine *e, const DcDisk *disks, size_t count, const uint32_t *cores)
{
	DcStatus status = DC_OK;

	for (size_t i = 0; i < count && status == DC_OK;)
	{
		DcRow rows[BATCH];
		size_t some = 0;

		for (; i < count && some < BATCH; i++)
			if (cores == NULL || cores[i] == i)
				rows[some++] = (DcRow){.key.integer = (int64_t) i, .disk = disks[i]};
		status = dc_load(e, rows, some);
	}
	return status;
}

static DcStatus
classify_loaded(DcEngine *e, uint32_t *cores)
{
	ENTER(e, PHASE_LOADING);

	uint32_t count = e->tree_work->staging.count;
	uint32_t min_points = e->shared->options.min_points;
	SortItem *items = scratch_alloc(e, 2 * (size_t) count * sizeof(SortItem));

	for (uint32_t i = 0; i < count; i++)
		items[i] = sort_item(0, i);
	e->geometry.time_level = grid_time_level_for(&e->geometry, e->tree->widest);
	classify_staged(e, engine_create_temporary(e, DC_DYNAMIC, false), min_points, items,
					items + count, count);
	for (uint32_t i = 0; i < count; i++)
	{
		const Site *site = staging_at(e, i);

		cores[i] = site->neighbors >= min_points ? i
				   : site->weight > 0            ? (uint32_t) site->least
												 : DC_NOISE;
	}
	return DC_OK;
}

/* Writes for each disk the place of the core that it belongs with, or DC_NOISE. */
static DcStatus
find_cores(const DcHost *host, const DcOptions *options, const DcDisk *disks,
		   size_t count, uint32_t *cores)
{
	DcEngine *e;
	DcStatus status = dc_create(host, options, &e);

	if (status != DC_OK)
		return status;
	status = load(e, disks, count, NULL);
	if (status == DC_OK)
		status = classify_loaded(e, cores);
	dc_destroy(e);
	return status;
}

/*
 * Each label is now DC_NOISE, or the place of another disk that is closer to the first core
 * of its component, or that core's own.  Numbers go in above the places, and are then moved
 * down.
 */
static void
number_components(uint32_t *labels, size_t count)
{
	const uint32_t numbered = (uint32_t) MAX_ROWS + 1;
	uint32_t components = 0;

	for (size_t i = 0; i < count; i++)
	{
		size_t first = i;

		while (labels[first] < numbered && labels[first] != first)
			first = labels[first];
		if (labels[first] == first)
			labels[first] = numbered + components++;
		labels[i] = labels[first];
	}
	for (size_t i = 0; i < count; i++)
		labels[i] -= labels[i] != DC_NOISE ? numbered : 0;
}

DcStatus
dc_label_disks(const DcHost *host, const DcMetric *metric, uint32_t min_points,
			   const DcDisk *disks, size_t count, uint32_t *labels)
{
	bool dense = min_points > 1 && count > 0;
	DcStatus status = DC_OK;
	DcEngine *e;

	if (dense)
		status =
			find_cores(host, &(DcOptions){.metric = *metric, .min_points = min_points},
					   disks, count, labels);
	if (status == DC_OK)
		status = dc_create(
			host, &(DcOptions){.metric = *metric, .strategy = DC_INCREMENTAL}, &e);
	if (status != DC_OK)
		return status;
	e->anonymous = true;
	status = load(e, disks, count, dense ? labels : NULL);
	if (status == DC_OK)
		status = dc_build(e);
	if (status == DC_OK)
		status = dc_visit_labels(e, note_first, labels);
	if (status == DC_OK)
		number_components(labels, count);
	dc_destroy(e);
	return status;
}
