/*
 * compare_all.c
 *	  Finding a step's transition from all rows.
 *
 * This is for when the log cannot tell what has changed.  It takes about 200 bytes a
 * row.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/base/interrupts.h"
#include "pg/serve/serve.h"
#include "pg/track/compare.h"
#include "pg/types/key_map.h"

#define POLL_ROWS 4096

typedef struct Row
{
	DcKey key;
	Component *component;
	OldCluster *cluster; /* NULL if the members table lacks it */
} Row;

typedef struct Census
{
	Transition *transition;
	Row *rows; /* by component, more or less */
	size_t count;
	KeyMap *by_key;
} Census;

static void
add_row(void *arg, DcKey key, DcComponent component)
{
	Census *census = arg;

	census->rows[census->count++] =
		(Row){key_copy(key, census->transition->kind),
			  transition_component(census->transition, component), NULL};
}

/* On a copy of the engine, so as to hold nobody up. */
static void
read_engine(TableSnapshot *snap, Census *census)
{
	DcEngine *engine = serve_private_engine(snap);
	KeyKind kind = census->transition->kind;
	DcStats stats;

	engine_check(dc_get_stats(engine, &stats));
	census->rows =
		MemoryContextAllocHuge(CurrentMemoryContext, stats.rows * sizeof(Row));
	census->by_key = key_map_create(kind, stats.rows);
	engine_check(dc_visit_labels(engine, add_row, census));
	for (size_t i = 0; i < census->count; i++)
	{
		Row *row = &census->rows[i];
		DcDisk disk;

		engine_check(dc_find_disk(engine, row->key, &disk));
		row->component->digest += row_digest(row->key, kind, disk);
		key_map_set(census->by_key, row->key, row);
		if (i % POLL_ROWS == 0)
			poll_interrupts();
	}
	serve_done(snap);
}

static void
match_member(void *arg, DcKey key, int64 id)
{
	Census *census = arg;
	Transition *transition = census->transition;
	OldCluster *cluster = transition_cluster(transition, id);
	Row *row = key_map_find(census->by_key, key);

	if (!cluster->listed)
		cluster->size++;
	if (row != NULL)
		row->cluster = cluster;
	else
		add_membership(&transition->left, key_copy(key, transition->kind), NULL);
}

Transition *
compare_all(TableSnapshot *snap, Store *store)
{
	Transition *transition = transition_create(store->kind);
	Census census = {.transition = transition};

	store_raise_counters(store);
	read_engine(snap, &census);
	store_read_clusters(store, transition, true);
	store_scan_members(store, match_member, &census);
	for (const Row *row = census.rows; row < census.rows + census.count; row++)
	{
		if (row->cluster != NULL)
			transition_add_overlap(transition, row->cluster, row->component, 1);
	}

	transition_assign(transition, &store->last_cluster);
	for (const Row *row = census.rows; row < census.rows + census.count; row++)
	{
		if (row->cluster == NULL)
			add_membership(&transition->came, row->key, row->component);
		else if (row->cluster->heir != row->component)
			add_membership(&transition->relabelled, row->key, row->component);
	}
	return transition;
}
