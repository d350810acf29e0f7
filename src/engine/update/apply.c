/*
 * apply.c
 *	  Applying a batch of changes.
 *
 * A batch is in no order, and may name one key many times.  First go the removals
 * that can; then the additions, as duplicates where the key is taken; then the other
 * removals, which mostly find duplicates; and last, duplicates move into keys that came
 * free.  So however often a row changed, the structure sees it change at most twice.
 */
#include "engine/strategy/duplicates.h"
#include "engine/update/lifecycle.h"
#include "engine/update/overview.h"
#include "engine/update/prefetch.h"
#include "engine/update/rebuild.h"
#include "engine/update/strategies.h"

/* An engine this small is likely to be in the cache already. */
#define CACHED_BYTES ((uint64_t) 1024 * 1024)

/* Less waste than this is not worth a rebuild. */
#define TOLERATED_WASTE ((uint64_t) 64 * 1024)

/* Every Ref goes stale. */
static void
rebuild_or_fail(DcEngine *e, DcStrategy strategy)
{
	DcStatus status = engine_rebuild(e, strategy, e->tree->widest);

	if (status != DC_OK)
		engine_fail(e, status);
}

/* Returns whether the row was there. */
static bool
remove_row(DcEngine *e, const DcRow *row)
{
	Ref group = group_find(e, &row->group);
	Key key;

	if (group == 0 || !key_find(e, row->key, &key))
		return false;

	Site site = site_from_disk(&e->geometry, key, row->disk);

	if (!duplicate_remove(e, &site, group))
	{
		Place place = place_of(e, key);

		if (place.ref == 0)
			return false;

		Site stored = place_site(e, place);

		if (node_group(e, node_at(e, place.ref)) != group ||
			!sites_coincide(&stored, &site))
			return false;
		if (!strategy_of(e)->remove(e, place))
		{
			rebuild_or_fail(e, DC_DYNAMIC);
			return remove_row(e, row);
		}
	}

	if (strategy_of(e)->one_way)
		e->strategy->departures++;
	else
		dictionary_retire(e, key, group);
	e->shared->rows--;
	return true;
}

/* Puts a row whose key is free in the structure. */
static void
insert_site(DcEngine *e, Ref group, const Site *site)
{
	const Strategy *strategy = strategy_of(e);

	ASSERT(place_of(e, site->key).ref == 0);
	if (strategy->accepts == NULL || strategy->accepts(e, group, site))
	{
		strategy->insert(e, group, site);
		return;
	}
	duplicate_add(e, site, group);
	rebuild_or_fail(e, DC_DYNAMIC);
}

static void
add_row(DcEngine *e, const DcRow *row)
{
	engine_admit(e, row->disk);

	Site site = site_from_disk(&e->geometry, key_intern(e, row->key), row->disk);
	Ref group = group_intern(e, &row->group);

	if (place_of(e, site.key).ref != 0)
		duplicate_add(e, &site, group);
	else
		insert_site(e, group, &site);
}

static void
promote_duplicate(DcEngine *e, Key key)
{
	Duplicate duplicate;

	if (place_of(e, key).ref == 0 && duplicate_take(e, key, &duplicate))
		insert_site(e, duplicate.group, &duplicate.site);
	engine_poll(e, 50);
}

static void
promote_deferred(DcEngine *e)
{
	KeyList *deferred = &e->strategy_work->deferred;

	while (deferred->count > 0)
		promote_duplicate(e, deferred->items[--deferred->count]);
}

/*
 * Moves the horizon out past the batch's widest disk.  That widens the margin of the
 * covering test, so anything covered under the old one means a rebuild.  So do times.
 */
static void
extend_horizon(DcEngine *e, const DcChange *changes, size_t count)
{
	const Strategy *strategy = strategy_of(e);

	for (size_t i = 0; i < count; i++)
		if (changes[i].add && changes[i].row.disk.radius <= DC_MAX_MAGNITUDE)
			e->tree->widest = greater(e->tree->widest, changes[i].row.disk.radius);
	if (e->tree->widest <= e->tree->horizon ||
		(is_globe(&e->geometry) && !e->geometry.timed))
		return;
	if (e->geometry.timed)
		rebuild_or_fail(e, e->shared->options.strategy);
	else if (strategy->relies_on_horizon != NULL && strategy->relies_on_horizon(e))
		rebuild_or_fail(e, DC_DYNAMIC);
	else
		e->tree->horizon = next_horizon(e);
}

/* A rebuild ends a one-way strategy's history, so those put it off for longer. */
static bool
is_wasteful(const DcEngine *e)
{
	const Shared *shared = e->shared;

	if (strategy_of(e)->one_way)
		return e->strategy->departures > 3 * shared->rows + HISTORY_LENGTH;
	return shared->arena.held > 2 * shared->arena.used + TOLERATED_WASTE;
}

/* Rebuilds once most of the memory is waste.  Without room for that, it waits. */
static void
compact(DcEngine *e)
{
	Shared *shared = e->shared;

	if (!is_wasteful(e) || (engine_state(e)->compact_below != 0 &&
							shared->arena.used >= engine_state(e)->compact_below))
		return;
	if (engine_rebuild(e, shared->options.strategy, 0) == DC_INTERRUPTED)
		engine_fail(e, DC_INTERRUPTED);

	/* A build can leave waste of its own, which another would not remove. */
	if (is_wasteful(e))
		engine_state(e)->compact_below = shared->arena.used / 2 + 1;
}

/* Prefetches for the next few additions, or removals, and returns where they end. */
static size_t
look_ahead(const DcEngine *e, const DcChange *changes, size_t first, size_t count,
		   bool add)
{
	Site sites[PREFETCH_SITES];
	Ref groups[PREFETCH_SITES];
	size_t found = 0;
	size_t end = first;

	for (; end < count && found < PREFETCH_SITES; end++)
	{
		const DcRow *row = &changes[end].row;

		if (changes[end].add != add ||
			dc_disk_fault(&e->shared->options.metric, row->disk) != DC_DISK_OK)
			continue;
		sites[found] = site_from_disk(&e->geometry, 0, row->disk);
		key_find(e, row->key, &sites[found].key);
		groups[found++] = group_find(e, &row->group);
	}
	if (found > 1)
		prefetch_sites(e, sites, groups, found);
	return end;
}

static void
apply(DcEngine *e, const DcChange *changes, size_t count)
{
	bool prefetching = count > 2 && e->shared->arena.used > CACHED_BYTES;
	RefList postponed = {0};

	if (count > UINT32_MAX)
		engine_fail(e, DC_TOO_LARGE);
	extend_horizon(e, changes, count);
	for (size_t i = 0, fetched = 0; i < count; i++)
	{
		if (prefetching && i == fetched)
			fetched = look_ahead(e, changes, i, count, false);
		if (!changes[i].add && !remove_row(e, &changes[i].row))
			list_push(e, &postponed, (uint32_t) i);
		engine_poll(e, 50);
	}
	for (size_t i = 0, fetched = 0; i < count; i++)
	{
		if (prefetching && i == fetched)
			fetched = look_ahead(e, changes, i, count, true);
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
	for (size_t i = 0; i < count && e->strategy->duplicates_by_key.count > 0; i++)
	{
		Key key;

		if (!changes[i].add && key_find(e, changes[i].row.key, &key))
			promote_duplicate(e, key);
	}
	promote_deferred(e);
	for (size_t i = 0; i < count && e->tree->overview != 0; i++)
		overview_update(e, changes[i].row.key);
	strategy_settle(e);
	dictionary_release_retired(e);
	ASSERT(e->work.stack.count == 0);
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
