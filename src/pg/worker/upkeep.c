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

#include "pg/serve/serve.h"
#include "pg/worker/backoff.h"
#include "pg/worker/task.h"
#include "pg/worker/upkeep.h"

/* The longest wait between builds that nobody uses, in builds' times. */
#define MAX_IDLE_BUILDS 16

typedef struct Ward
{
	Oid table; /* the hash key */
	Backoff backoff;
	bool owed; /* a task yielded, or put its build off */
	int unused_builds;
	TimestampTz build_at; /* no earlier */
	Upkeep upkeep;        /* what the running task has done */
} Ward;

static HTAB *wards;
static bool anything_owed;

static Ward *
get_ward(Oid table)
{
	Ward *ward;
	bool found;

	if (wards == NULL)
	{
		HASHCTL options = {.keysize = sizeof(Oid), .entrysize = sizeof(Ward)};

		wards = hash_create("diskconn wards", 8, &options, HASH_ELEM | HASH_BLOBS);
	}
	ward = hash_search(wards, &table, HASH_ENTER, &found);
	if (!found)
		*ward = (Ward){.table = table};
	return ward;
}

static void
catch_up(IndexedTable *indexed, void *arg)
{
	Ward *ward = arg;
	TimestampTz start = GetCurrentTimestamp();
	TimestampTz end;

	(void) set_config_option("search_path", "", PGC_USERSET, PGC_S_SESSION,
							 GUC_ACTION_SAVE, true, 0, false);
	registry_maintain();
	ward->upkeep = serve_upkeep(table_snapshot_open(indexed), start >= ward->build_at);
	if (ward->upkeep != UPKEEP_BUILT)
		return;
	end = GetCurrentTimestamp();
	ward->build_at = end + (end - start) * ward->unused_builds;
	ward->unused_builds = Min(2 * ward->unused_builds + 1, MAX_IDLE_BUILDS);
}

static bool
look_after(Ward *ward)
{
	TaskOutcome outcome;

	ward->upkeep = UPKEEP_NOTHING;
	outcome = task_run(ward->table, "updating the index on", catch_up, ward);
	ward->owed = outcome == TASK_YIELDED || ward->upkeep == UPKEEP_DEFERRED;
	if (outcome == TASK_FAILED)
		backoff_note_failure(&ward->backoff);
	else if (outcome == TASK_DONE)
		ward->backoff = (Backoff){0};
	return ward->upkeep == UPKEEP_MOVED || ward->upkeep == UPKEEP_BUILT;
}

bool
upkeep_run(List *wanted, TableMask changed, TableMask asked)
{
	bool worked = false;
	ListCell *cell;

	anything_owed = false;
	foreach(cell, wanted)
	{
		Ward *ward = get_ward(((const WantedEntry *) lfirst(cell))->table);

		if ((asked & table_mask(ward->table)) != 0)
		{
			ward->unused_builds = 0;
			ward->build_at = 0;
		}
		if ((changed & table_mask(ward->table)) != 0 && backoff_allows(&ward->backoff))
			worked |= look_after(ward);
		anything_owed |= ward->owed;
	}
	return worked;
}

bool
upkeep_is_owed(void)
{
	return anything_owed;
}

void
upkeep_forgive(void)
{
	HASH_SEQ_STATUS scan;
	Ward *ward;

	if (wards == NULL)
		return;
	hash_seq_init(&scan, wards);
	while ((ward = hash_seq_search(&scan)) != NULL)
		backoff_forgive(&ward->backoff);
}
