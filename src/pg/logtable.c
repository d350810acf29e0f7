/*
 * logtable.c
 *	  The relation that holds the log: opening, inserting and scanning.
 *
 * dc_log is a materialized view that is never populated.  That makes it a WAL-logged,
 * indexed, vacuumed heap which no publication includes and which no SQL can read or
 * write, whatever has been granted.  We reach it below the executor.
 *
 * Scans never use an MVCC snapshot, so they take no predicate locks, and they see the
 * same entries at every isolation level.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "catalog.h"
#include "compat.h"
#include "logtable.h"

enum
{
	COLUMN_XID = 1,
	COLUMN_INDEX_ID,
	COLUMN_SOURCE,
	COLUMN_CHECKSUM,
	COLUMN_WEIGHT,
	COLUMN_VERSION,
	COLUMN_KIND,
	COLUMN_CHANGES
};

LogTable
logtable_open(Oid index_id, LOCKMODE mode)
{
	LogTable log = {.index_id = index_id};

	/* Waiting for the heap may outlast a REINDEX CONCURRENTLY, so look twice. */
	log.heap = table_open(extension_objects()->log, mode);
	log.index = index_open(extension_objects()->log_index, mode);
	return log;
}

void
logtable_close(const LogTable *log, LOCKMODE mode)
{
	index_close(log->index, mode);
	table_close(log->heap, mode);
}

/* Fills in the entry's index and version.  Changes may be NULL. */
void
logtable_insert(const LogTable *log, LogEntry entry, const char *changes, int length)
{
	Datum values[COLUMN_CHANGES] = {
		Int64GetDatum(entry.xid),       ObjectIdGetDatum(log->index_id),
		ObjectIdGetDatum(entry.source), Int32GetDatum(entry.checksum),
		Int32GetDatum(entry.weight),    Int16GetDatum(LOG_VERSION),
		CharGetDatum(entry.kind)};
	bool nulls[COLUMN_CHANGES] = {[COLUMN_CHANGES - 1] = changes == NULL};
	Datum key[] = {values[COLUMN_INDEX_ID - 1], values[COLUMN_KIND - 1],
				   values[COLUMN_XID - 1]};
	bytea *bytes = palloc(VARHDRSZ + length);
	HeapTuple tuple;

	SET_VARSIZE(bytes, VARHDRSZ + length);
	if (changes != NULL)
		memcpy(VARDATA(bytes), changes, length);
	values[COLUMN_CHANGES - 1] = PointerGetDatum(bytes);
	tuple = heap_form_tuple(RelationGetDescr(log->heap), values, nulls);

	heap_insert(log->heap, tuple, GetCurrentCommandId(true), HEAP_INSERT_NO_LOGICAL,
				NULL);
	index_insert(log->index, key, nulls, &tuple->t_self, log->heap, UNIQUE_CHECK_NO,
				 false, NULL);
	heap_freetuple(tuple);
	pfree(bytes);
}

/* The entries of one kind with from <= xid < until, in order of xid. */
LogScan
logscan_begin(const LogTable *log, EntryKind kind, uint64 from, uint64 until,
			  Snapshot snapshot, ScanDirection direction)
{
	LogScan scan = {.direction = direction};
	ScanKeyData keys[4];

	ScanKeyInit(&keys[0], COLUMN_INDEX_ID, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(log->index_id));
	ScanKeyInit(&keys[1], COLUMN_KIND, BTEqualStrategyNumber, F_CHAREQ,
				CharGetDatum((char) kind));
	ScanKeyInit(&keys[2], COLUMN_XID, BTGreaterEqualStrategyNumber, F_INT8GE,
				Int64GetDatum((int64) from));
	ScanKeyInit(&keys[3], COLUMN_XID, BTLessStrategyNumber, F_INT8LT,
				Int64GetDatum((int64) until));
	scan.scan = systable_beginscan_ordered(log->heap, log->index, snapshot,
										   lengthof(keys), keys);
	return scan;
}

/* The result lasts until the next call. */
const LogEntry *
logscan_next(LogScan *scan)
{
	scan->tuple = systable_getnext_ordered(scan->scan, scan->direction);
	return HeapTupleIsValid(scan->tuple) ? (LogEntry *) GETSTRUCT(scan->tuple) : NULL;
}

/* The current entry's changes, perhaps toasted, or NULL. */
struct varlena *
logscan_changes(const LogScan *scan)
{
	bool isnull;
	Datum value = heap_getattr(scan->tuple, COLUMN_CHANGES,
							   RelationGetDescr(scan->scan->heap_rel), &isnull);

	return isnull ? NULL : (struct varlena *) DatumGetPointer(value);
}

void
logscan_end(LogScan *scan)
{
	systable_endscan_ordered(scan->scan);
}

/* The highest floor that the snapshot sees, or 0. */
uint64
logtable_floor(const LogTable *log, Snapshot snapshot)
{
	LogScan scan =
		logscan_begin(log, ENTRY_FLOOR, 0, XID_END, snapshot, BackwardScanDirection);
	const LogEntry *entry = logscan_next(&scan);
	uint64 floor = entry != NULL ? entry->xid : 0;

	logscan_end(&scan);
	return floor;
}

/* Advances index_id to the next one that has entries, if there is one. */
bool
logtable_next_index(LogTable *log)
{
	LogScan scan = {.direction = ForwardScanDirection};
	const LogEntry *entry;
	ScanKeyData key;

	ScanKeyInit(&key, COLUMN_INDEX_ID, BTGreaterStrategyNumber, F_OIDGT,
				ObjectIdGetDatum(log->index_id));
	scan.scan =
		systable_beginscan_ordered(log->heap, log->index, SnapshotSelf, 1, &key);
	entry = logscan_next(&scan);
	if (entry != NULL)
		log->index_id = entry->index_id;
	logscan_end(&scan);
	return entry != NULL;
}
