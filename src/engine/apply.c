/*
 * apply.c
 *	  Applying a batch of changes.
 *
 * A batch is in no order, and may name one key many times.  First go the removals
 * that can; then the additions, as spares where the key is taken; then the other
 * removals, which mostly find spares; and last, spares move into keys that came
 * free.  So however often a row changed, the structure sees it change at most twice.
 */
#include "cover.h"
#include "lifecycle.h"
#include "site.h"
#include "spare.h"

/* Less waste than this is not worth a rebuild. */
#define TOLERATED_WASTE ((uint64_t) 64 * 1024)

/* Returns whether the row was there. */
static bool
remove_row(DcEngine *e, const DcRow *row)
{
	Ref group = group_find(e, &row->group);
	Key key;

	if (group == 0 || !key_find(e, row->key, &key))
		return false;

	Site site = site_from_disk(&e->geometry, key, row->disk);

	if (!spare_remove(e, &site, group))
	{
		MapEntry *entry = map_find(e, &e->shared->sites, key);

		if (entry == NULL)
			return false;

		const Node *node = node_at(e, entry->ref);
		Site stored = slot_site(e, node_packs(e, node), entry->slot);

		if (node->group != group || !sites_coincide(&stored, &site))
			return false;
		site_remove(e, entry);
	}
	dictionary_retire(e, key, group);
	e->shared->rows--;
	return true;
}

static void
add_row(DcEngine *e, const DcRow *row)
{
	engine_admit(e, row->disk);

	Site site = site_from_disk(&e->geometry, key_intern(e, row->key), row->disk);
	Ref group = group_intern(e, &row->group);

	if (map_find(e, &e->shared->sites, site.key) != NULL)
		spare_add(e, &site, group);
	else
		site_insert(e, group, &site);
}

static void
promote_spare(DcEngine *e, DcKey freed)
{
	Spare spare;
	Key key;

	if (key_find(e, freed, &key) && map_find(e, &e->shared->sites, key) == NULL &&
		spare_take(e, key, &spare))
		site_insert(e, spare.group, &spare.site);
}

/*
 * Moves the horizon out past the batch's widest disk.  That widens the margin of the
 * covering test, so any claims made under the old one mean a rebuild.
 */
static void
extend_horizon(DcEngine *e, const DcChange *changes, size_t count)
{
	double widest = 0;

	for (size_t i = 0; i < count; i++)
		if (changes[i].add && changes[i].row.disk.radius <= DC_MAX_MAGNITUDE)
			widest = greater(widest, changes[i].row.disk.radius);
	if (widest <= e->shared->horizon || is_globe(&e->geometry))
		return;
	if (e->shared->claims == 0)
	{
		e->shared->horizon = horizon_for(widest);
		return;
	}

	DcStatus status = engine_rebuild(e, widest);

	if (status != DC_OK)
		engine_fail(e, status);
}

/* Rebuilds once most of the memory is free lists.  Without room for that, it waits. */
static void
compact(DcEngine *e)
{
	Shared *shared = e->shared;

	if (shared->arena.held <= 2 * shared->arena.used + TOLERATED_WASTE ||
		(shared->compact_below != 0 && shared->arena.used >= shared->compact_below))
		return;

	DcStatus status = engine_rebuild(e, 0);

	if (status == DC_INTERRUPTED)
		engine_fail(e, status);

	/* A build can leave waste of its own, which another would not remove. */
	if (shared->arena.held > 2 * shared->arena.used + TOLERATED_WASTE)
		shared->compact_below = shared->arena.used / 2 + 1;
}

static void
apply(DcEngine *e, const DcChange *changes, size_t count)
{
	RefList postponed = {0};

	if (count > UINT32_MAX)
		engine_fail(e, DC_TOO_LARGE);
	extend_horizon(e, changes, count);
	for (size_t i = 0; i < count; i++)
	{
		if (!changes[i].add && !remove_row(e, &changes[i].row))
			list_push(e, &postponed, (uint32_t) i);
		engine_poll(e, 50);
	}
	for (size_t i = 0; i < count; i++)
	{
		if (changes[i].add)
			add_row(e, &changes[i].row);
		engine_poll(e, 50);
	}
	while (postponed.count > 0)
	{
		if (!remove_row(e, &changes[list_pop(&postponed)].row))
			engine_fail(e, DC_NOT_FOUND);
		engine_poll(e, 50);
	}
	scratch_free(e, postponed.items);
	for (size_t i = 0; i < count && e->shared->spares_by_key.count > 0; i++)
		if (!changes[i].add)
			promote_spare(e, changes[i].row.key);
	cover_settle(e);
	dictionary_sweep(e);
	compact(e);
}

DcStatus
dc_apply(DcEngine *e, const DcChange *changes, size_t count)
{
	ENTER(e, PHASE_READY);
	e->shared->writing = true;
	apply(e, changes, count);
	e->shared->writing = false;
	return DC_OK;
}
