/*
 * spare.c
 *	  Whether a few changes would make any difference to one component.
 *
 * A component stays as it is unless it loses a row or a new one touches it.  Knowing that lets a
 * reader use an engine that is a few changes away from its own rows, without writing to it.
 */
#include "engine/tree/disk_search.h"
#include "engine/update/lifecycle.h"
#include "engine/update/strategies.h"

static bool
meets_component(DcEngine *e, const Slots *slots, void *root)
{
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
		if (root_of(e, slots_site(e, slots, slot).vertex) == *(const Ref *) root)
			return true;

	/* A crowd would take longer to look through than the change to make. */
	return slots->node->bvh != 0;
}

static bool
is_spared_by(DcEngine *e, const DcChange *change, Ref root)
{
	const DcRow *row = &change->row;
	Ref group = group_find(e, &row->group);

	if (!change->add)
		return root_at(e, place_of_key(e, row->key)) != root;
	if (dc_disk_fault(&e->shared->options.metric, &row->disk) != DC_DISK_OK)
		return false;

	Site site = site_from_disk(&e->geometry, 0, row->disk);

	return group == 0 || entry_at(e, group)->tree == 0 ||
		   !subset_search(e, subtree(node_at(e, entry_at(e, group)->tree)),
						  &(DiskQuery){.touched = &site}, meets_component, &root);
}

/* Whether a key would have one row or none afterwards. */
static bool
stays_distinct(const DcEngine *e, const DcChange *changes, size_t count, DcKey key)
{
	int rows = place_of_key(e, key).ref != 0;

	for (size_t i = 0; i < count; i++)
		if (keys_match(e, changes[i].row.key, key))
			rows += changes[i].add ? 1 : -1;
	return rows == 0 || rows == 1;
}

DcStatus
dc_would_spare(DcEngine *e, const DcChange *changes, size_t count, DcKey key,
			   const DcKey *other, bool *spared)
{
	ENTER(e, PHASE_READY);

	Ref root = root_at(e, place_of_key(e, key));

	*spared = root != 0 && !e->dense && e->strategy->duplicates_by_key.count == 0;
	for (size_t i = 0; i < count && *spared; i++)
		*spared = (other == NULL || !keys_match(e, changes[i].row.key, *other)) &&
				  stays_distinct(e, changes, count, changes[i].row.key) &&
				  is_spared_by(e, &changes[i], root);
	return DC_OK;
}
