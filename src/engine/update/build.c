/*
 * build.c
 *	  Building an engine from all its rows at once.
 *
 * Rows are staged, sorted into each group's tree, and linked node by node.  The
 * cost is near-linear however many pairs touch, since a pair of vertices stops
 * looking at its first witness.
 */
#include "engine/strategy/duplicates.h"
#include "engine/tree/bulk_load.h"
#include "engine/tree/staging.h"
#include "engine/update/lifecycle.h"
#include "engine/update/overview.h"
#include "engine/update/strategies.h"

#define LOOKAHEAD 16

DcStatus
dc_load(DcEngine *e, const DcRow *rows, size_t count)
{
	ENTER(e, PHASE_LOADING);
	e->shared->writing = true;
	for (size_t i = 0; i < count; i++)
	{
		engine_admit(e, rows[i].disk);

		Site site =
			site_from_disk(&e->geometry, key_intern(e, rows[i].key), rows[i].disk);
		Ref group = group_intern(e, &rows[i].group);

		staging_add(e, &site);
		if (e->shared->options.grouped)
			list_push(e, &e->tree_work->staging.groups, group);
		engine_poll(e, 2);
	}
	e->shared->writing = false;
	return DC_OK;
}

static inline Key
staged_key(const DcEngine *e, uint32_t index)
{
	return staging_site(e, index).key;
}

/* Tables are often stored in key order, which shows the keys distinct at a glance. */
static bool
keys_ascend(const DcEngine *e)
{
	for (uint32_t i = 1; i < e->tree_work->staging.count; i++)
		if (staged_key(e, i - 1) >= staged_key(e, i))
			return false;
	return true;
}

/*
 * Makes an item, coded by group, for one row of each key, and keeps the other rows as
 * duplicates.  Returns the number of items.
 */
static size_t
make_items(DcEngine *e, SortItem *items)
{
	const Staging *staging = &e->tree_work->staging;
	Shared *shared = e->shared;
	bool distinct =
		e->byte_keys ? shared->keys.count == staging->count : keys_ascend(e);
	size_t count = 0;

	if (!e->anonymous)
		map_reserve(e, &e->tree->sites, staging->count);
	for (uint32_t i = 0; i < staging->count; i++)
	{
		Ref group =
			shared->options.grouped ? staging->groups.items[i] : shared->only_group;

		engine_poll(e, 1);
		if (!distinct)
		{
			Site site = staging_site(e, i);

			if (i + LOOKAHEAD < staging->count)
				map_prefetch(e, &e->tree->sites, staged_key(e, i + LOOKAHEAD));
			if (map_find(e, &e->tree->sites, site.key) != NULL)
			{
				duplicate_add(e, &site, group);
				continue;
			}

			/* The bulk load will say where the site really is. */
			map_add(e, &e->tree->sites, site.key, group, 0);
		}
		items[count++] = sort_item(group, i);
	}
	return count;
}

/* Bulk loads each group's tree, and lists the trees. */
static void
load_trees(DcEngine *e, RefList *trees)
{
	SortItem *items = scratch_alloc(e, e->tree_work->staging.count * sizeof(SortItem));
	SortItem *buffer = scratch_alloc(e, e->tree_work->staging.count * sizeof(SortItem));
	size_t count = make_items(e, items);

	if (e->shared->options.grouped)
		radix_sort(e, items, buffer, count);
	for (size_t first = 0, end = 0; first < count; first = end)
	{
		Ref group = item_code(items[first]);

		while (end < count && item_code(items[end]) == group)
			end++;
		entry_at(e, group)->tree =
			tree_bulk_load(e, group, 0, grid_top_level(&e->geometry), items + first,
						   buffer, end - first);
		list_push(e, trees, entry_at(e, group)->tree);
	}
	scratch_free(e, items);
	scratch_free(e, buffer);
}

static void
build(DcEngine *e)
{
	RefList trees = {0};

	e->tree->horizon = horizon_for(e->tree->widest);
	load_trees(e, &trees);
	for (size_t i = 0; i < trees.count; i++)
		strategy_of(e)->connect(e, trees.items[i]);
	strategy_settle(e);
	if (e->shared->options.overview)
		overview_build(e);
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
