/*
 * log.c
 *	  The log of committed changes: writing a transaction's, reading a gap's.
 *
 * A transaction writes its entries just before it commits or prepares, so they become
 * visible exactly when its rows do, here and on every standby.  Writing costs one heap
 * and one index insertion for each partition and each hundred changes.  Reading the gap
 *between two moments costs one index probe, plus one for each transaction that was
 *running at the earlier and has ended by the later, plus one for the floor.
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

/* A transaction that has changed only foreign partitions has no id yet. */
static LogEntry
own_entry(void)
{
	return (LogEntry){.kind = ENTRY_CHANGES,
					  .xid =
						  (int64) U64FromFullTransactionId(GetTopFullTransactionId()),
					  .weight = 1};
}

/* Returns the number of changes, which is also the weight of the first entry. */
static int64
write_batch(const LogTable *log, const LogStream *stream, const LogBatch *batch)
{
	const StringInfoData *changes = &batch->changes;
	int64 weight = changes_tally(changes->data, changes->len).changes;
	LogEntry entry = own_entry();

	entry.source = batch->source;
	entry.checksum = (int32) stream->checksum;
	for (int at = 0; at < changes->len; at += MAX_PIECE_BYTES)
	{
		LogPiece piece = {changes->data + at, Min(changes->len - at, MAX_PIECE_BYTES),
						  at, changes->len};

		entry.weight = at == 0 ? (int32) weight : 0;
		logtable_insert(log, entry, &piece);
	}
	return weight;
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

bool
log_filter_admits(const LogFilter *filter, Oid source)
{
	return bsearch(&source, filter->sources, filter->nsources, sizeof(Oid), oid_cmp) !=
		   NULL;
}

/* A batch's pieces come in the order of their places in the heap, which is any. */
typedef struct PartialBatch
{
	int64 xid;
	Oid source;
	int missing; /* bytes */
	char data[FLEXIBLE_ARRAY_MEMBER];
} PartialBatch;

typedef struct GapReader
{
	LogTable log;
	const LogFilter *filter;
	const Moment *seeing;
	bool undo;
	uint64 oldest;   /* transaction looked for */
	int64 allowance; /* of changes */
	StringInfo changes;
	List *partial; /* PartialBatches */
} GapReader;

static PartialBatch *
find_partial_batch(GapReader *reader, const LogEntry *entry, int total)
{
	PartialBatch *batch;
	ListCell *cell;

	foreach(cell, reader->partial)
	{
		batch = lfirst(cell);
		if (batch->xid == entry->xid && batch->source == entry->source)
			return batch;
	}
	batch = palloc(sizeof(PartialBatch) + total);
	*batch = (PartialBatch){entry->xid, entry->source, total};
	reader->partial = lappend(reader->partial, batch);
	return batch;
}

static void
read_piece(GapReader *reader, const LogEntry *entry, const LogPiece *piece)
{
	PartialBatch *batch;

	if (piece->length == piece->total)
	{
		changes_append(reader->changes, piece->data, piece->length, reader->undo);
		return;
	}
	batch = find_partial_batch(reader, entry, piece->total);
	memcpy(batch->data + piece->offset, piece->data, piece->length);
	batch->missing -= piece->length;
	if (batch->missing > 0)
		return;
	changes_append(reader->changes, batch->data, piece->total, reader->undo);
	reader->partial = list_delete_ptr(reader->partial, batch);
	pfree(batch);
}

static bool
read_entry(GapReader *reader, const LogScan *scan, const LogEntry *entry)
{
	const LogFilter *filter = reader->filter;
	LogPiece piece;

	if (!logscan_piece(scan, &piece) ||
		(uint32) entry->checksum != filter->stream.checksum)
		return false;
	if (!log_filter_admits(filter, entry->source))
		return true;

	reader->allowance -= entry->weight;
	if (reader->allowance < 0 || reader->changes->len > MAX_GAP_BYTES)
		return false;
	read_piece(reader, entry, &piece);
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

	Assert(until <= reader->seeing->xmax);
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
	Assert(!complete || reader.partial == NIL);
	list_free_deep(reader.partial);
	logtable_close(&reader.log, AccessShareLock);
	return complete;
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
