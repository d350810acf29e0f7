/*
 * apply.c
 *	  Applying a batch of changes.
 *
 * A batch is in no order, and may name one key many times.  First go the removals
 * that can; then the additions, as duplicates where the key is taken; then the other
 * removals, which mostly find duplicates; and last, duplicates move into keys that came
 * free.  So however often a row changed, it is removed and inserted at most once each.
 *
 * A row that is added right beside its removal, as by an update, may just be shifted.
 */
#include "engine/strategy/duplicates.h"
#include "engine/update/lifecycle.h"
#include "engine/update/overview.h"
#include "engine/update/prefetch.h"
#include "engine/update/rebuild.h"
#include "engine/update/strategies.h"

/* An engine this small is likely to be in the cache already. */
#define CACHED_BYTES ((uint64_t) 1024 * 1024)

/* A move of more radii than this is likely to leave its tile. */
#define STEP_RADII 8

/* Every Ref goes stale. */
static void
rebuild_or_fail(DcEngine *e, DcStrategy strategy)
{
	DcStatus status = engine_rebuild(e, strategy, e->tree->widest);

	if (status != DC_OK)
		engine_fail(e, status);
}

/* Where the structure has this very site, if anywhere. */
static Place
find_site(const DcEngine *e, const Site *site, Ref group)
{
	Place place = place_of(e, site->key);

	if (place.ref == 0)
		return place;

	Site stored = place_site(e, place);

	return node_group(e, node_at(e, place.ref)) == group &&
				   sites_coincide(&stored, site)
			   ? place
			   : (Place){0, 0};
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
		Place place = find_site(e, &site, group);

		if (place.ref == 0)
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
	engine_admit(e, &row->disk);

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

/* Whether two changes take one row a short way, and leave it otherwise as it was. */
static bool
is_step(const DcEngine *e, const DcChange *a, const DcChange *b)
{
	const DcDisk *from = &a->row.disk;
	const DcDisk *to = &b->row.disk;
	double far = STEP_RADII * from->radius;

	if (a->add == b->add || from->radius != to->radius)
		return false;
	if (is_globe(&e->geometry))
		far *= 180 / PI / e->geometry.semi_major;
	return fabs(from->x - to->x) <= far && fabs(from->y - to->y) <= far &&
		   keys_match(e, a->row.key, b->row.key);
}

/* Returns whether it made both changes of a step. */
static bool
shift_row(DcEngine *e, const DcChange *pair)
{
	const DcRow *old = &pair[pair[0].add].row;
	const DcRow *new = &pair[!pair[0].add].row;
	Ref group = group_find(e, &old->group);
	Key key;

	if (group == 0 || group_find(e, &new->group) != group ||
		!key_find(e, old->key, &key) ||
		dc_disk_fault(&e->shared->options.metric, &new->disk) != DC_DISK_OK)
		return false;

	Site from = site_from_disk(&e->geometry, key, old->disk);
	Site to = site_from_disk(&e->geometry, key, new->disk);
	Place place = find_site(e, &from, group);

	return place.ref != 0 && strategy_of(e)->shift(e, place, &to);
}

/* What is to be done with each change of a batch.  A list has their indexes. */
typedef struct Agenda
{
	const DcChange *changes;
	RefList lists[MOTIONS]; /* for a step, of its first change */
} Agenda;

static void
schedule(DcEngine *e, Agenda *agenda, uint32_t index)
{
	list_push(e,
			  &agenda->lists[agenda->changes[index].add ? MOTION_COMES : MOTION_GOES],
			  index);
}

static size_t
list_upcoming(const DcEngine *e, const Agenda *agenda, Motion motion, size_t first,
			  Upcoming *sites)
{
	const RefList *list = &agenda->lists[motion];
	size_t count = 0;

	for (size_t i = first; i < list->count && i < first + PREFETCH_SITES; i++)
	{
		const DcRow *row = &agenda->changes[list->items[i]].row;

		if (dc_disk_fault(&e->shared->options.metric, &row->disk) != DC_DISK_OK)
			continue;
		sites[count] = (Upcoming){site_from_disk(&e->geometry, 0, row->disk),
								  group_find(e, &row->group), motion};
		key_find(e, row->key, &sites[count++].site.key);
	}
	return count;
}

/* Prefetches for some changes of a list, if the one at this position is the first of those. */
static void
look_ahead(const DcEngine *e, const Agenda *agenda, Motion motion, size_t position)
{
	Upcoming sites[PREFETCH_SITES];
	size_t removals = agenda->lists[MOTION_GOES].count;
	bool together = removals + agenda->lists[MOTION_COMES].count <= PREFETCH_SITES;

	if (position % PREFETCH_SITES != 0 || e->shared->arena.used <= CACHED_BYTES ||
		(together && motion == MOTION_COMES && removals > 0))
		return;

	size_t count = list_upcoming(e, agenda, motion, position, sites);

	if (together && motion == MOTION_GOES)
		count += list_upcoming(e, agenda, MOTION_COMES, 0, sites + count);
	prefetch_sites(e, sites, count);
}

static void
change_rows(DcEngine *e, Agenda *agenda)
{
	const DcChange *changes = agenda->changes;
	const RefList *steps = &agenda->lists[MOTION_STEPS];
	const RefList *additions = &agenda->lists[MOTION_COMES];
	RefList *removals = &agenda->lists[MOTION_GOES];
	size_t postponed = 0;

	for (size_t i = 0; i < steps->count; i++)
	{
		uint32_t first = steps->items[i];

		look_ahead(e, agenda, MOTION_STEPS, i);
		if (!shift_row(e, &changes[first]))
		{
			schedule(e, agenda, first);
			schedule(e, agenda, first + 1);
		}
		engine_poll(e, 30);
	}
	for (size_t i = 0; i < removals->count; i++)
	{
		look_ahead(e, agenda, MOTION_GOES, i);
		if (!remove_row(e, &changes[removals->items[i]].row))
			removals->items[postponed++] = removals->items[i];
		engine_poll(e, 50);
	}
	for (size_t i = 0; i < additions->count; i++)
	{
		look_ahead(e, agenda, MOTION_COMES, i);
		add_row(e, &changes[additions->items[i]].row);
		engine_poll(e, 50);
	}
	while (postponed > 0)
	{
		if (!remove_row(e, &changes[removals->items[--postponed]].row))
			engine_fail(e, DC_NOT_FOUND);
		engine_poll(e, 50);
	}
}

static void
apply(DcEngine *e, const DcChange *changes, size_t count)
{
	Agenda agenda = {.changes = changes};

	if (count > UINT32_MAX)
		engine_fail(e, DC_TOO_LARGE);
	extend_horizon(e, changes, count);
	for (uint32_t i = 0; i < count; i++)
	{
		if (i + 1 < count && strategy_of(e)->shift != NULL &&
			is_step(e, &changes[i], &changes[i + 1]))
			list_push(e, &agenda.lists[MOTION_STEPS], i++);
		else
			schedule(e, &agenda, i);
	}
	change_rows(e, &agenda);
	for (int motion = 0; motion < MOTIONS; motion++)
		scratch_free(e, agenda.lists[motion].items);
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
	engine_compact(e);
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
