/*
 * stepper.c
 *	  Taking the tracker's steps when they are due.
 *
 * A table's first change is stepped at once, and later ones when its interval has
 * passed.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/log/bookmark.h"
#include "pg/track/batch.h"
#include "pg/track/step.h"
#include "pg/worker/backoff.h"
#include "pg/worker/stepper.h"
#include "pg/worker/task.h"

/* After so many failures in a row, a step no longer keeps the worker from leaving. */
#define PATIENT_FAILURES 5

#define RETRY_MS 100

typedef struct Schedule
{
	Oid table;
	int64 every;
	bool called;  /* it has been written since the last step */
	bool stepped; /* by the running task */
	TimestampTz stepped_at;
	TimestampTz not_before;
	Backoff backoff;
} Schedule;

static List *schedules; /* in TopMemoryContext */

static Schedule
find_schedule(Oid table)
{
	ListCell *cell;

	foreach(cell, schedules)
	{
		if (((const Schedule *) lfirst(cell))->table == table)
			return *(const Schedule *) lfirst(cell);
	}
	return (Schedule){.table = table, .called = true};
}

static void
list_tables(void *unused)
{
	List *trackings = automatic_trackings();
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
	List *fresh = NIL;
	ListCell *cell;

	foreach(cell, trackings)
	{
		const Tracking *tracking = lfirst(cell);
		Schedule *schedule = palloc(sizeof(Schedule));

		*schedule = find_schedule(tracking->table);
		schedule->every = tracking->every;
		fresh = lappend(fresh, schedule);
	}
	list_free_deep(schedules);
	schedules = fresh;
	MemoryContextSwitchTo(caller);
}

/* Nothing may be left to fire at commit, when we are no longer the owner. */
static void
step(IndexedTable *indexed, void *arg)
{
	Schedule *schedule = arg;
	Tracking tracking;

	if (!tracking_load(schedule->table, &tracking) ||
		tracking.every == ONLY_ON_REFRESH || !step_is_due(&tracking, indexed))
		return;
	schedule->stepped = true;
	sql_run("SET CONSTRAINTS ALL IMMEDIATE", NULL, NULL);
	step_take(&tracking);
}

static TimestampTz
due_at(const Schedule *schedule)
{
	TimestampTz due = schedule->stepped_at + Min(schedule->every, PG_INT64_MAX / 2);

	return Max(Max(schedule->stepped_at != 0 ? due : 1, schedule->not_before),
			   schedule->backoff.retry_at);
}

static bool
try_step(Schedule *schedule)
{
	TimestampTz start = GetCurrentTimestamp();
	TaskOutcome outcome;

	schedule->stepped = false;
	outcome = task_run(schedule->table, "tracking the clusters of", step, schedule);
	schedule->called = outcome == TASK_YIELDED || outcome == TASK_FAILED;
	if (outcome == TASK_YIELDED)
		schedule->not_before =
			TimestampTzPlusMilliseconds(GetCurrentTimestamp(), RETRY_MS);
	else if (outcome == TASK_FAILED)
		backoff_note_failure(&schedule->backoff);
	else
		schedule->backoff = (Backoff){0};
	if (outcome != TASK_DONE || !schedule->stepped)
		return false;
	schedule->stepped_at = start;
	return true;
}

bool
stepper_run(TableMask changed, bool looking)
{
	bool stepped = false;
	ListCell *cell;

	if (RecoveryInProgress())
		return false;
	if (looking || changed == ALL_TABLES)
		task_run_unbound(list_tables, NULL);
	foreach(cell, schedules)
	{
		Schedule *schedule = lfirst(cell);

		schedule->called |= (changed & table_mask(schedule->table)) != 0;
		if (changed == ALL_TABLES)
			backoff_shorten(&schedule->backoff);
		if ((schedule->called || looking) && GetCurrentTimestamp() >= due_at(schedule))
			stepped |= try_step(schedule);
	}
	return stepped;
}

TimestampTz
stepper_next_due(void)
{
	TimestampTz next = 0;
	ListCell *cell;

	foreach(cell, schedules)
	{
		const Schedule *schedule = lfirst(cell);

		if (schedule->called && schedule->backoff.failures <= PATIENT_FAILURES &&
			(next == 0 || due_at(schedule) < next))
			next = due_at(schedule);
	}
	return next;
}

bool
stepper_has_tables(void)
{
	return schedules != NIL;
}

static void
look_at_log(void *being_written)
{
	*(bool *) being_written = extension_is_installed() && log_is_being_written();
}

/*
 * COMMIT PREPARED does not call us.  So we stay while one may come, and then look once
 * more.
 */
bool
stepper_must_stay(void)
{
	bool being_written = true;
	ListCell *cell;

	if (schedules == NIL)
		return false;
	task_run_unbound(look_at_log, &being_written);
	foreach(cell, schedules)
		((Schedule *) lfirst(cell))->called |= being_written;
	return being_written || stepper_next_due() != 0;
}
