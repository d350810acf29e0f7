/*
 * trim.c
 *	  Keeping the log short.
 *
 * An index's log keeps its latest changes, up to a budget beyond which a build is
 * cheaper than catching up.  Who is reading does not matter, so standbys need not
 * report and idle engines hold nothing back.
 *
 * There is no shared counter.  Instead writers leave milestones at random, about
 * MILESTONES to a budget's worth of changes, and whoever leaves one counts them back
 * and deletes what lies beyond the budget.  Trimmers exclude each other with a lock
 * that nobody waits for, so a deletion never blocks or conflicts.  Like VACUUM,
 * trimming stops at the oldest running transaction.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "pg/base/locks.h"
#include "pg/base/moment.h"
#include "pg/catalog/lookup.h"
#include "pg/log/logtable.h"
#include "pg/log/trim.h"

#define MILESTONES 64

/* A pass deletes at most this many times what its milestone stands for. */
#define TRIM_PACE 8

/* Held until the transaction ends. */
static bool
try_trim_lock(const LogTable *log)
{
	LOCKTAG tag = lock_tag(LOCK_TRIM, MyDatabaseId, log->index_id);

	return LockAcquire(&tag, ExclusiveLock, false, true) != LOCKACQUIRE_NOT_AVAIL;
}

/*
 * Deletes entries from the given xid up, and returns the xid below which none is left.
 * That is until, unless the quota runs out first; a transaction is never split.
 */
static uint64
delete_entries(LogTable *log, EntryKind kind, uint64 from, uint64 until, int64 quota)
{
	LogScan scan =
		logscan_begin(log, kind, from, until, SnapshotSelf, ForwardScanDirection);
	const LogEntry *entry;

	while ((entry = logscan_next(&scan)) != NULL)
	{
		if (quota <= 0 && (uint64) entry->xid > from)
		{
			until = entry->xid;
			break;
		}
		from = entry->xid;
		quota -= entry->weight;
		logscan_delete(&scan);
	}
	logscan_end(&scan);
	return until;
}

/*
 * Every transaction below the result ended before the latest budget's worth of changes
 * was logged, so an engine that is within the budget has seen them all.
 */
static uint64
find_cutoff(LogTable *log, uint64 floor, int budget)
{
	LogScan scan = logscan_begin(log, ENTRY_MILESTONE, floor, XID_END, SnapshotSelf,
								 BackwardScanDirection);
	const LogEntry *entry;
	int64 weight = 0;
	uint64 cutoff;

	while ((entry = logscan_next(&scan)) != NULL && weight < budget)
		weight += entry->weight;
	cutoff = entry != NULL ? (uint64) entry->xid : floor;
	logscan_end(&scan);
	return cutoff;
}

static void
trim(LogTable *log, int budget, int64 quota)
{
	uint64 floor = logtable_floor(log, SnapshotSelf);
	uint64 cutoff = find_cutoff(log, floor, budget);

	/* The floor never passes a running transaction, so no entry can appear below it. */
	Assert(cutoff <= own_xid());
	if (cutoff <= floor)
		return;
	cutoff = delete_entries(log, ENTRY_CHANGES, floor, cutoff, quota);
	delete_entries(log, ENTRY_MILESTONE, 0, cutoff, PG_INT64_MAX);
	delete_entries(log, ENTRY_FLOOR, floor, cutoff, PG_INT64_MAX);
	logtable_insert(log, (LogEntry){.kind = ENTRY_FLOOR, .xid = (int64) cutoff}, NULL);
}

void
trim_after_writing(LogTable *log, int64 weight, int budget)
{
	int64 stride = budget / MILESTONES;
	LogEntry milestone = {.kind = ENTRY_MILESTONE,
						  .weight = (int32) Max(weight, stride)};
	Moment now;

	if ((int64) pg_prng_uint64_range(&pg_global_prng_state, 1, stride) > weight)
		return;

	PushActiveSnapshot(GetLatestSnapshot());
	now = moment_of_snapshot(GetActiveSnapshot());
	milestone.xid = (int64) moment_xmin(&now);
	if (logtable_can_scan(log) && try_trim_lock(log))
		trim(log, budget, (int64) milestone.weight * TRIM_PACE);

	/* Last, because a command cannot delete what it has inserted. */
	logtable_insert(log, milestone, NULL);
	PopActiveSnapshot();
}

void
trim_dropped_indexes(void)
{
	LogTable log = logtable_open(InvalidOid, RowExclusiveLock);

	PushActiveSnapshot(GetLatestSnapshot());
	while (logtable_can_scan(&log) && logtable_next_index(&log))
	{
		if (trigger_may_exist(log.index_id) || !try_trim_lock(&log))
			continue;
		delete_entries(&log, ENTRY_CHANGES, 0, XID_END, PG_INT64_MAX);
		delete_entries(&log, ENTRY_MILESTONE, 0, XID_END, PG_INT64_MAX);
		delete_entries(&log, ENTRY_FLOOR, 0, XID_END, PG_INT64_MAX);
		delete_entries(&log, ENTRY_BOOKMARK, 0, XID_END, PG_INT64_MAX);
	}
	PopActiveSnapshot();
	logtable_close(&log, NoLock);
}
