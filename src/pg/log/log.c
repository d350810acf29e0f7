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

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/predicate.h"
#include "utils/builtins.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "pg/base/compat.h"
#include "pg/log/change.h"
#include "pg/log/log.h"
#include "pg/log/logtable.h"
#include "pg/log/trim.h"

/* A gap must fit in one allocation, with room for one more entry. */
#define MAX_GAP_BYTES (256 * 1024 * 1024)

static LogEntry
own_entry(void)
{
	return (LogEntry){.kind = ENTRY_CHANGES,
					  .xid =
						  (int64) U64FromFullTransactionId(GetTopFullTransactionId()),
					  .weight = 1};
}

/* Returns the number of changes. */
static int64
write_batch(const LogTable *log, const LogStream *stream, const LogBatch *batch)
{
	LogEntry entry = own_entry();

	entry.source = batch->source;
	entry.checksum = (int32) stream->checksum;
	entry.weight =
		(int32) changes_tally(batch->changes.data, batch->changes.len).changes;
	logtable_insert(log, entry, &batch->changes);
	return entry.weight;
}

void
log_write_changes(const LogStream *stream, List *batches)
{
	LogTable log = logtable_open(stream->index_id, RowExclusiveLock);
	int64 weight = 0;
	ListCell *cell;

	foreach(cell, batches)
		weight += write_batch(&log, stream, lfirst(cell));
	trim_after_writing(&log, weight, stream->budget);
	logtable_close(&log, NoLock);
}

void
log_write_mark(const LogStream *stream)
{
	LogTable log = logtable_open(stream->index_id, RowExclusiveLock);

	logtable_insert(&log, own_entry(), NULL);
	trim_after_writing(&log, 1, stream->budget);
	logtable_close(&log, NoLock);
}

int
log_filter_find(const LogFilter *filter, Oid source)
{
	const Oid *found =
		bsearch(&source, filter->sources, filter->nsources, sizeof(Oid), oid_cmp);

	return found != NULL ? (int) (found - filter->sources) : -1;
}

typedef struct GapReader
{
	LogTable log;
	const LogFilter *filter;
	const Moment *seeing;
	bool undo;
	uint64 oldest;   /* transaction looked for */
	int64 allowance; /* of changes */
	GapResult result;
	StringInfo changes;
	uint64 *digests;
} GapReader;

static GapResult
read_entry(GapReader *reader, const LogScan *scan, const LogEntry *entry)
{
	const LogFilter *filter = reader->filter;
	int place = log_filter_find(filter, entry->source);
	char *changes;
	int length;

	/* A mark has no source, and holds for the whole table. */
	if (OidIsValid(entry->source) && place < 0)
		return GAP_READ;
	reader->allowance -= entry->weight;
	if (reader->allowance < 0 || reader->changes->len > MAX_GAP_BYTES)
		return GAP_TOO_LONG;
	if ((uint32) entry->checksum != filter->stream.checksum)
		return GAP_MARKED;
	changes = logscan_changes(scan, &length);
	if (changes == NULL)
		return GAP_MARKED;
	changes_append(reader->changes, changes, length, reader->undo);
	pfree(changes);
	if (reader->digests != NULL)
		reader->digests[place] += changes_digest(
			reader->changes->data + reader->changes->len - length, length);
	return GAP_READ;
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

	Assert(until <= reader->seeing->xmax);
	reader->oldest = Min(reader->oldest, from);
	while (reader->result == GAP_READ && (entry = logscan_next(&scan)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (moment_sees(reader->seeing, entry->xid))
			reader->result = read_entry(reader, &scan, entry);
	}
	logscan_end(&scan);
	return reader->result == GAP_READ;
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
 * One moment nearly always sees all that the other does, but an imported one need not.
 */
GapResult
log_read_gap(const LogFilter *filter, const Moment *from, const Moment *to, int64 limit,
			 StringInfo changes, uint64 *digests)
{
	GapReader reader = {.filter = filter,
						.oldest = XID_END,
						.allowance = limit,
						.changes = changes,
						.digests = digests};

	if (moments_equal(from, to))
		return GAP_READ;

	reader.log = logtable_open(filter->stream.index_id, AccessShareLock);
	if (reader.log.heap->rd_rel->relfilenode != filter->file)
		reader.result = GAP_TRIMMED;
	else if (read_difference(&reader, to, from, false))
		read_difference(&reader, from, to, true);

	/*
	 * A trimmer inserts its floor in the transaction that deletes.  So if we missed an
	 * entry, the floor that explains it is there by now, committed or not.
	 */
	if (reader.result == GAP_READ &&
		logtable_floor(&reader.log, SnapshotAny) > reader.oldest)
		reader.result = GAP_TRIMMED;
	logtable_close(&reader.log, AccessShareLock);
	return reader.result;
}

static void
check_conflicts_in_range(LogTable *log, Relation table, Snapshot snapshot, uint64 from,
						 uint64 until)
{
	LogScan scan = logscan_begin(log, ENTRY_CHANGES, from, until, SnapshotAny,
								 ForwardScanDirection);
	const LogEntry *entry;

	while ((entry = logscan_next(&scan)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		CheckForSerializableConflictOut(table, (TransactionId) entry->xid, snapshot);
	}
	logscan_end(&scan);
}

bool
log_check_conflicts(const LogFilter *filter, Relation table, Snapshot snapshot,
					const Moment *moment)
{
	LogTable log = logtable_open(filter->stream.index_id, AccessShareLock);
	bool complete;

	/* Until the update, a connection may still run 0.1.0, whose writers check this. */
	if (!RelationIsPopulated(log.heap) && logtable_can_scan(&log))
		PredicateLockPage(log.index, log.index_id, snapshot);

	for (int i = 0; i < moment->nrunning; i++)
		check_conflicts_in_range(&log, table, snapshot, moment->running[i],
								 moment->running[i] + 1);
	check_conflicts_in_range(&log, table, snapshot, moment->xmax, XID_END);
	complete = log.heap->rd_rel->relfilenode == filter->file &&
			   logtable_floor(&log, SnapshotAny) <= moment_xmin(moment);
	logtable_close(&log, AccessShareLock);
	return complete;
}

int64
log_count_transactions(Oid index_id)
{
	LogTable log = logtable_open(index_id, AccessShareLock);
	LogScan scan = logscan_begin(&log, ENTRY_CHANGES, 0, XID_END, SnapshotSelf,
								 ForwardScanDirection);
	const LogEntry *entry;
	int64 previous = -1;
	int64 count = 0;

	while ((entry = logscan_next(&scan)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		count += entry->xid != previous;
		previous = entry->xid;
	}
	logscan_end(&scan);
	logtable_close(&log, AccessShareLock);
	return count;
}

int64
log_count_unseen(Oid index_id, const Moment *moment)
{
	LogTable log = logtable_open(index_id, AccessShareLock);
	LogScan scan = logscan_begin(&log, ENTRY_CHANGES, moment_xmin(moment), XID_END,
								 SnapshotSelf, ForwardScanDirection);
	const LogEntry *entry;
	int64 count = 0;

	while ((entry = logscan_next(&scan)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		if (!moment_sees(moment, entry->xid))
			count += entry->weight;
	}
	logscan_end(&scan);
	logtable_close(&log, AccessShareLock);
	return count;
}
