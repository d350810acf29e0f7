/*
 * log.c
 *	  The log of committed changes: writing a transaction's, reading a gap's.
 *
 * A transaction writes its entries just before it commits or prepares, so they become
 * visible exactly when its rows do, here and on every standby.  Writing costs one heap
 * and one index insertion for each partition changed.  Reading the gap between two
 * moments costs one index probe, plus one for each transaction that was running at the
 * earlier and has ended by the later, plus one for the floor.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/predicate.h"
#include "utils/builtins.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "change.h"
#include "compat.h"
#include "log.h"
#include "logtable.h"
#include "trim.h"

/* A gap must fit in one allocation, with room for one more entry. */
#define MAX_GAP_BYTES (256 * 1024 * 1024)

/*
 * For serializable transactions, one page number of the log's btree stands for all that
 * an index's log will ever hold.  Readers lock it, and writers announce that they have
 * written it.  That page may really exist, which costs at worst a needless retry.  The
 * heap would not do: predicate locking ignores materialized views.
 */
static BlockNumber
conflict_page(const LogTable *log)
{
	return log->index_id;
}

static void
finish_writing(const LogTable *log, int64 weight, int budget)
{
	/* After the insertion, so that a reader meets either the entry or this check. */
	CheckForSerializableConflictIn(log->index, NULL, conflict_page(log));
	trim_after_writing(log, weight, budget);
	logtable_close(log, NoLock);
}

/* Logs a list of LogBatches, none of them empty. */
void
log_write_changes(const LogStream *stream, List *batches)
{
	LogTable log = logtable_open(stream->index_id, RowExclusiveLock);
	int64 total = 0;
	ListCell *cell;

	foreach(cell, batches)
	{
		const LogBatch *batch = lfirst(cell);
		const StringInfoData *changes = &batch->changes;
		LogEntry entry = {
			.kind = ENTRY_CHANGES,
			.xid = (int64) own_xid(),
			.source = batch->source,
			.checksum = (int32) stream->checksum,
			.weight = (int32) changes_tally(changes->data, changes->len).changes};

		logtable_insert(&log, entry, changes->data, changes->len);
		total += entry.weight;
	}
	finish_writing(&log, total, stream->budget);
}

/* Logs that this transaction changed the table in ways that it will not list. */
void
log_write_mark(const LogStream *stream)
{
	LogTable log = logtable_open(stream->index_id, RowExclusiveLock);
	LogEntry entry = {.kind = ENTRY_CHANGES, .xid = (int64) own_xid(), .weight = 1};

	logtable_insert(&log, entry, NULL, 0);
	finish_writing(&log, entry.weight, stream->budget);
}

/* The rows of a detached partition are no longer the table's at any moment. */
bool
log_filter_admits(const LogFilter *filter, Oid source)
{
	return bsearch(&source, filter->sources, filter->nsources, sizeof(Oid), oid_cmp) !=
		   NULL;
}

typedef struct GapReader
{
	LogTable log;
	const LogFilter *filter;
	const Moment *seeing;
	bool undo;
	uint64 oldest;   /* transaction looked for */
	int64 allowance; /* of changes */
	StringInfo changes;
} GapReader;

static bool
read_entry(GapReader *reader, const LogScan *scan, const LogEntry *entry)
{
	const LogFilter *filter = reader->filter;
	struct varlena *stored = logscan_changes(scan);
	struct varlena *changes;

	if (stored == NULL || entry->version != LOG_VERSION ||
		(uint32) entry->checksum != filter->stream.checksum)
		return false;

	if (!log_filter_admits(filter, entry->source))
		return true;

	reader->allowance -= entry->weight;
	if (reader->allowance < 0 || reader->changes->len > MAX_GAP_BYTES)
		return false;
	changes = pg_detoast_datum_packed(stored);
	changes_append(reader->changes, VARDATA_ANY(changes),
				   (int) VARSIZE_ANY_EXHDR(changes), reader->undo);
	if (changes != stored)
		pfree(changes);
	return true;
}

/*
 * A transaction that a moment sees has ended, so SnapshotSelf shows its entries exactly
 * if it committed and they have not been trimmed.
 */
static bool
read_range(GapReader *reader, uint64 from, uint64 until)
{
	LogScan scan = logscan_begin(&reader->log, ENTRY_CHANGES, from, until, SnapshotSelf,
								 ForwardScanDirection);
	const LogEntry *entry;
	bool complete = true;

	reader->oldest = Min(reader->oldest, from);
	while (complete && (entry = logscan_next(&scan)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (moment_sees(reader->seeing, entry->xid))
			complete = read_entry(reader, &scan, entry);
	}
	logscan_end(&scan);
	return complete;
}

/* Reads the transactions that one moment sees and another does not. */
static bool
read_difference(GapReader *reader, const Moment *seeing, const Moment *blind, bool undo)
{
	reader->seeing = seeing;
	reader->undo = undo;
	for (int i = 0; i < blind->nrunning; i++)
	{
		uint64 xid = blind->running[i];

		if (moment_sees(seeing, xid) && !read_range(reader, xid, xid + 1))
			return false;
	}
	return blind->xmax >= seeing->xmax || read_range(reader, blind->xmax, seeing->xmax);
}

/*
 * Appends the changes that turn the table at one moment into the table at another.  One
 * nearly always sees all that the other does, but an imported snapshot need not.
 * Returns false if the log cannot prove that it has them all, or if there are more than
 * the limit.
 */
bool
log_read_gap(const LogFilter *filter, const Moment *from, const Moment *to, int64 limit,
			 StringInfo changes)
{
	GapReader reader = {
		.filter = filter, .oldest = XID_END, .allowance = limit, .changes = changes};
	bool complete;

	if (moments_equal(from, to))
		return true;

	reader.log = logtable_open(filter->stream.index_id, AccessShareLock);
	complete = reader.log.heap->rd_rel->relfilenode == filter->file &&
			   read_difference(&reader, to, from, false) &&
			   read_difference(&reader, from, to, true);

	/*
	 * A trimmer inserts its floor in the transaction that deletes.  So if we missed an
	 * entry, the floor that explains it is there by now, committed or not.
	 */
	complete = complete && logtable_floor(&reader.log, SnapshotAny) <= reader.oldest;
	logtable_close(&reader.log, AccessShareLock);
	return complete;
}

static void
check_conflicts_in_range(const LogTable *log, Snapshot snapshot, uint64 from,
						 uint64 until)
{
	LogScan scan = logscan_begin(log, ENTRY_CHANGES, from, until, SnapshotAny,
								 ForwardScanDirection);
	const LogEntry *entry;

	while ((entry = logscan_next(&scan)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		CheckForSerializableConflictOut(log->index, (TransactionId) entry->xid,
										snapshot);
	}
	logscan_end(&scan);
}

/*
 * Records a serializable reader's conflicts with every writer that its snapshot does
 * not see: with those that have logged, now, and with the others when they do.  Returns
 * false if some of the former may have been trimmed.
 */
bool
log_check_conflicts(Oid index_id, Snapshot snapshot, const Moment *moment)
{
	LogTable log = logtable_open(index_id, AccessShareLock);
	bool complete = true;

	if (CheckForSerializableConflictOutNeeded(log.index, snapshot))
	{
		PredicateLockPage(log.index, conflict_page(&log), snapshot);
		for (int i = 0; i < moment->nrunning; i++)
			check_conflicts_in_range(&log, snapshot, moment->running[i],
									 moment->running[i] + 1);
		check_conflicts_in_range(&log, snapshot, moment->xmax, XID_END);
		complete = logtable_floor(&log, SnapshotAny) <= moment_xmin(moment);
	}
	logtable_close(&log, AccessShareLock);
	return complete;
}

int64
log_count_entries(Oid index_id)
{
	LogTable log = logtable_open(index_id, AccessShareLock);
	LogScan scan = logscan_begin(&log, ENTRY_CHANGES, 0, XID_END, SnapshotSelf,
								 ForwardScanDirection);
	int64 count = 0;

	while (logscan_next(&scan) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		count++;
	}
	logscan_end(&scan);
	logtable_close(&log, AccessShareLock);
	return count;
}
