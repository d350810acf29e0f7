/*
 * upkeep.c
 *	  Keeping the database's wanted engines up to date.
 *
 * It only does early what the next question would do anyway, so no answer depends on
 * it.
 *
 * A table that is loaded in bulk again and again, and not asked, would keep us
 * building for nothing.  So each build that no question has followed makes the next
 * wait longer.
 */
#include "postgres.h"

#include "utils/guc.h"
#include "utils/hsearch.h"

#include "pg/serve/shared.h"
#include "pg/worker/backoff.h"
#include "pg/worker/task.h"
#include "pg/worker/upkeep.h"

/* The longest wait between builds that nobody uses, in builds' times. */
#define MAX_IDLE_BUILDS 16

typedef struct TableUpkeep
{
	Oid table; /* the hash key */
	Backoff backoff;
	bool pending; /* a task yielded, or put its build off */
	int unused_builds;
	TimestampTz build_at; /* no earlier */
	Upkeep upkeep;        /* what the running task has done */
} TableUpkeep;

static HTAB *tables;
static bool anything_pending;

static TableUpkeep *
get_upkeep(Oid table)
{
	TableUpkeep *entry;
	bool found;

	if (tables == NULL)
	{
		HASHCTL options = {.keysize = sizeof(Oid), .entrysize = sizeof(TableUpkeep)};

		tables = hash_create("diskconn tables", 8, &options, HASH_ELEM | HASH_BLOBS);
	}
	entry = hash_search(tables, &table, HASH_ENTER, &found);
	if (!found)
		*entry = (TableUpkeep){.table = table};
	return entry;
}

static void
catch_up(IndexedTable *indexed, void *arg)
{
	TableUpkeep *entry = arg;
	TimestampTz start = GetCurrentTimestamp();
	TimestampTz end;

	(void) set_config_option("search_path", "", PGC_USERSET, PGC_S_SESSION,
							 GUC_ACTION_SAVE, true, 0, false);
	registry_maintain();
	entry->upkeep =
		shared_upkeep(table_snapshot_open(indexed), start >= entry->build_at);
	if (entry->upkeep != UPKEEP_BUILT)
		return;
	end = GetCurrentTimestamp();
	entry->build_at = end + (end - start) * entry->unused_builds;
	entry->unused_builds = Min(2 * entry->unused_builds + 1, MAX_IDLE_BUILDS);
}

static bool
look_after(TableUpkeep *entry)
{
	TaskOutcome outcome;

	entry->upkeep = UPKEEP_NOTHING;
	outcome = task_run(entry->table, "updating the index on", catch_up, entry);
	entry->pending = outcome == TASK_YIELDED || entry->upkeep == UPKEEP_DEFERRED;
	if (outcome == TASK_FAILED)
		backoff_note_failure(&entry->backoff);
	else if (outcome == TASK_DONE)
		entry->backoff = (Backoff){0};
	return entry->upkeep == UPKEEP_MOVED || entry->upkeep == UPKEEP_BUILT;
}

bool
upkeep_run(List *wanted, TableMask changed, TableMask asked)
{
	bool worked = false;
	ListCell *cell;

	anything_pending = false;
	foreach(cell, wanted)
	{
		TableUpkeep *entry = get_upkeep(((const WantedEntry *) lfirst(cell))->table);

		if ((asked & table_mask(entry->table)) != 0)
		{
			entry->unused_builds = 0;
			entry->build_at = 0;
		}
		if ((changed & table_mask(entry->table)) != 0 &&
			backoff_allows(&entry->backoff))
			worked |= look_after(entry);
		anything_pending |= entry->pending;
	}
	return worked;
}

bool
upkeep_is_pending(void)
{
	return anything_pending;
}

void
upkeep_retry_soon(void)
{
	HASH_SEQ_STATUS scan;
	TableUpkeep *entry;

	if (tables == NULL)
		return;
	hash_seq_init(&scan, tables);
	while ((entry = hash_seq_search(&scan)) != NULL)
		backoff_shorten(&entry->backoff);
}
