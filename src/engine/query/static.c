/*
 * static.c
 *	  The components of a set of disks that will not change.
 *
 * The paper builds the delete-only proxy graph and searches it.  Uniting sets as its
 * edges are found gives the same components without storing them, and that is the
 * insert-only strategy's bulk build, less the map from keys.
 */
#include "engine/store/state.h"

#define BATCH 64

static void
note_first(void *labels, DcKey key, DcComponent component)
{
	((uint32_t *) labels)[key.integer] = (uint32_t) component.id.integer;
}

DcStatus
dc_label_disks(const DcHost *host, const DcMetric *metric, const DcDisk *disks,
			   size_t count, uint32_t *labels)
{
	DcOptions options = {.metric = *metric, .strategy = DC_INCREMENTAL};
	DcEngine *e;
	DcStatus status = dc_create(host, &options, &e);
	uint32_t components = 0;

	if (status != DC_OK)
		return status;
	e->anonymous = true;
	for (size_t first = 0; first < count && status == DC_OK; first += BATCH)
	{
		DcRow rows[BATCH];
		size_t some = count - first < BATCH ? count - first : BATCH;

		for (size_t i = 0; i < some; i++)
			rows[i] =
				(DcRow){.key.integer = (int64_t) (first + i), .disk = disks[first + i]};
		status = dc_load(e, rows, some);
	}
	if (status == DC_OK)
		status = dc_build(e);
	if (status == DC_OK)
		status = dc_visit_labels(e, note_first, labels);
	for (size_t i = 0; i < count && status == DC_OK; i++)
		labels[i] = labels[i] == i ? components++ : labels[labels[i]];
	dc_destroy(e);
	return status;
}
