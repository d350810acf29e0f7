/*
 * build.c
 *	  Building an engine from all its rows at once.
 *
 * Rows are staged, sorted into each group's tree, and linked node by node.  The
 * cost is near-linear however many pairs touch, since a pair of vertices stops
 * looking at its first witness.
 */
#include <stdlib.h>

#include "engine/density/classify.h"
#include "engine/strategy/duplicates.h"
#include "engine/tree/bulk_load.h"
#include "engine/tree/places.h"
#include "engine/tree/staging.h"
#include "engine/update/lifecycle.h"
#include "engine/update/overview.h"
#include "engine/update/rebuild.h"
#include "engine/update/strategies.h"
#include "engine/update/temporary.h"

/* Runs of keys are listed while they are few, or this long on average. */
#define SHORTEST_RUNS 16
#define FEW_RUNS 1024

static inline Key
staged_key(const DcEngine *e, uint32_t index)
{
	return staging_at(e, index)->key;
}

/*
 * Tables are often stored in key order, which shows the keys distinct at a glance.  A parallel
 * scan shuffles the batches, so another batch may fill any gap between two.
 */
static inline void
note_key(DcEngine *e, Key key, bool starts_batch)
{
	Staging *staging = &e->tree_work->staging;
	KeyList *runs = &staging->runs;
	size_t last = runs->count - 1;

	if (runs->count > 0 && key > runs->items[last] &&
		(!starts_batch || key - 1 == runs->items[last]))
		runs->items[last] = key;
	else if (runs->count > staging->count / SHORTEST_RUNS + FEW_RUNS)
		staging->out_of_order = true;
	else
	{
		key_list_push(e, runs, key);
		key_list_push(e, runs, key);
	}
}

static int
compare_runs(const void *a, const void *b)
{
	return (*(const Key *) a > *(const Key *) b) -
		   (*(const Key *) a < *(const Key *) b);
}

static bool
runs_are_apart(const Staging *staging)
{
	const KeyList *runs = &staging->runs;

	if (staging->out_of_order || runs->count == 0)
		return !staging->out_of_order;
	qsort(runs->items, runs->count / 2, 2 * sizeof(Key), compare_runs);
	for (size_t i = 2; i < runs->count; i += 2)
		if (runs->items[i] <= runs->items[i - 1])
			return false;
	return true;
}

DcStatus
dc_load(DcEngine *e, const DcRow *rows, size_t count)
{
	ENTER(e, PHASE_LOADING);

	Staging *staging = &e->tree_work->staging;

	e->shared->writing = true;
	for (size_t i = 0; i < count; i++)
	{
		engine_admit(e, &rows[i].disk);

		Key key = key_intern(e, rows[i].key);
		Ref group = group_intern(e, &rows[i].group);

		if (!staging->out_of_order && !e->byte_keys)
			note_key(e, key, i == 0);
		site_init(&e->geometry, staging_extend(e), key, &rows[i].disk);
		if (e->shared->options.grouped)
			list_push(e, &staging->groups, group);
		engine_poll(e, 2);
	}
	e->shared->writing = false;
	return DC_OK;
}

static void
mark_repeats_of_hash(DcEngine *e, const SortItem *items, size_t count, RefList *firsts,
					 uint8_t *repeated)
{
	firsts->count = 0;
	for (size_t i = 0; i < count; i++)
	{
		uint32_t index = item_index(items[i]);

		for (size_t j = 0; j < firsts->count; j++)
			repeated[index] |= staged_key(e, firsts->items[j]) == staged_key(e, index);
		if (!repeated[index])
			list_push(e, firsts, index);
	}
}

/* Returns a byte for each row, which is set if an earlier one has its key. */
static uint8_t *
find_repeats(DcEngine *e, SortItem *items, SortItem *buffer)
{
	uint32_t count = e->tree_work->staging.count;
	uint8_t *repeated = memset(scratch_alloc(e, count), 0, count);
	RefList firsts = {0};

	for (uint32_t i = 0; i < count; i++)
		items[i] = sort_item((uint32_t) hash_word((uint64_t) staged_key(e, i)), i);
	radix_sort(e, items, buffer, count);
	for (size_t first = 0, end = 0; first < count; first = end)
	{
		while (end < count && item_code(items[end]) == item_code(items[first]))
			end++;
		if (end - first > 1)
			mark_repeats_of_hash(e, items + first, end - first, &firsts, repeated);
		engine_poll(e, 1);
	}
	scratch_free(e, firsts.items);
	return repeated;
}

/*
 * Makes an item, coded by group, for one row of each key, and keeps the other rows as
 * duplicates.  Returns the number of items.
 */
static size_t
make_items(DcEngine *e, SortItem *items, SortItem *buffer)
{
	const Staging *staging = &e->tree_work->staging;
	Shared *shared = e->shared;
	bool distinct =
		e->byte_keys ? shared->keys.count == staging->count : runs_are_apart(staging);
	uint8_t *repeated = distinct ? NULL : find_repeats(e, items, buffer);
	size_t count = 0;

	for (uint32_t i = 0; i < staging->count; i++)
	{
		Ref group =
			shared->options.grouped ? staging->groups.items[i] : shared->only_group;

		if (repeated != NULL && repeated[i])
		{
			Site site = staging_site(e, i);

			duplicate_add(e, &site, group);
		}
		else
			items[count++] = sort_item(group, i);
		engine_poll(e, 1);
	}
	scratch_free(e, repeated);
	return count;
}

/* Classifies the sites, and files those that are not core under their group's fringe. */
static void
separate_fringes(DcEngine *e, SortItem *items, SortItem *buffer, size_t count)
{
	DcEngine *counter = engine_create_temporary(e, DC_DYNAMIC, false);

	for (size_t first = 0, end = 0; first < count; first = end)
	{
		Ref group = item_code(items[first]);

		while (end < count && item_code(items[end]) == group)
			end++;
		classify_staged(e, counter, e->shared->options.min_points, items + first,
						buffer, end - first);
		for (size_t i = first; i < end; i++)
			if (staging_at(e, item_index(items[i]))->neighbors <
				e->shared->options.min_points)
				items[i] =
					sort_item(density_open_fringe(e, group), item_index(items[i]));
	}
	dc_destroy(counter);
	radix_sort(e, items, buffer, count);
}

/* Bulk loads each group's tree, and lists the trees. */
static void
load_trees(DcEngine *e, RefList *trees)
{
	SortItem *items = scratch_alloc(e, e->tree_work->staging.count * sizeof(SortItem));
	SortItem *buffer = scratch_alloc(e, e->tree_work->staging.count * sizeof(SortItem));
	size_t count = make_items(e, items, buffer);

	places_begin_load(e, (uint32_t) count);
	if (e->shared->options.grouped)
		radix_sort(e, items, buffer, count);
	if (e->dense)
		separate_fringes(e, items, buffer, count);
	for (size_t first = 0, end = 0; first < count; first = end)
	{
		Ref group = item_code(items[first]);

		while (end < count && item_code(items[end]) == group)
			end++;
		entry_at(e, group)->tree =
			tree_bulk_load(e, group, 0, grid_top_level(&e->geometry), items + first,
						   buffer, end - first);
		if (entry_at(e, group)->references > 0)
			list_push(e, trees, entry_at(e, group)->tree);
	}
	places_end_load(e);
	scratch_free(e, items);
	scratch_free(e, buffer);
}

static void
build(DcEngine *e)
{
	RefList trees = {0};

	e->tree->horizon = next_horizon(e);
	e->tree->time_level = e->geometry.time_level =
		grid_time_level_for(&e->geometry, e->tree->widest);
	load_trees(e, &trees);
	for (size_t i = 0; i < trees.count; i++)
		strategy_of(e)->connect(e, trees.items[i]);
	strategy_settle(e);
	if (e->shared->options.overview)
		overview_build(e);
	engine_accept_waste(e);
	scratch_free_all(e);
}

DcStatus
dc_build(DcEngine *e)
{
	ENTER(e, PHASE_LOADING);
	e->shared->writing = true;
	build(e);
	if (e->host.progress != NULL)
		e->host.progress(e->host.arg, 2 * e->shared->rows, 2 * e->shared->rows);
	e->shared->phase = PHASE_READY;
	e->shared->writing = false;
	return DC_OK;
}
