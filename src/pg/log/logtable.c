/*
 * logtable.c
 *	  The relation that holds the log: opening, inserting and scanning.
 *
 * dc_log is a materialized view, which is the one kind of WAL-logged, indexed and
 * vacuumed relation that no publication includes and no SQL can write.  We write it as
 * the executor would, so all maintenance applies to it as to any table.  SQL can read
 * it, but can make nothing of the changes; see cipher.c.
 *
 * Scans never use an MVCC snapshot, so they take no predicate locks, and they see the
 * same entries at every isolation level.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/pg_am.h"
#include "executor/executor.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "pg/base/compat.h"
#include "pg/base/extension.h"
#include "pg/log/cipher.h"
#include "pg/log/logtable.h"

/* Covers LogEntry and the format of change.c.  Version 1 is not encrypted. */
#define LOG_VERSION 2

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

static const AttrNumber key_columns[] = {COLUMN_INDEX_ID, COLUMN_KIND, COLUMN_XID};

LogTable
logtable_open(Oid index_id, LOCKMODE mode)
{
	return (LogTable){.heap = table_open(extension_objects()->log, mode),
					  .index_id = index_id};
}

void
logtable_close(const LogTable *log, LOCKMODE mode)
{
	if (log->index != NULL)
		index_close(log->index, AccessShareLock);
	table_close(log->heap, mode);
}

static bool
serves_scans(Relation index)
{
	if (!index->rd_index->indisvalid || index->rd_rel->relam != BTREE_AM_OID ||
		index->rd_index->indnkeyatts != lengthof(key_columns) ||
		RelationGetIndexPredicate(index) != NIL)
		return false;
	for (size_t i = 0; i < lengthof(key_columns); i++)
	{
		if (index->rd_index->indkey.values[i] != key_columns[i] ||
			index->rd_indoption[i] != 0)
			return false;
	}
	return true;
}

/*
 * REINDEX CONCURRENTLY replaces the index.  It waits for our lock on the heap, but its replay
 * on a standby does not, so there one that we have listed may be gone once we can lock it.
 */
bool
logtable_can_scan(LogTable *log)
{
	List *indexes;
	ListCell *cell;

	if (log->index != NULL)
		return true;
	indexes = RelationGetIndexList(log->heap);
	foreach(cell, indexes)
	{
		Relation index = try_relation_open(lfirst_oid(cell), AccessShareLock);

		if (index == NULL)
		{
			list_free(indexes);
			return logtable_can_scan(log);
		}
		if (serves_scans(index))
		{
			log->index = index;
			break;
		}
		index_close(index, AccessShareLock);
	}
	list_free(indexes);
	return log->index != NULL;
}

static void
store_entry(TupleTableSlot *slot, const LogEntry *entry, const StringInfoData *changes)
{
	Datum *values = slot->tts_values;

	memset(slot->tts_isnull, false, COLUMN_CHANGES);
	values[COLUMN_XID - 1] = Int64GetDatum(entry->xid);
	values[COLUMN_INDEX_ID - 1] = ObjectIdGetDatum(entry->index_id);
	values[COLUMN_SOURCE - 1] = ObjectIdGetDatum(entry->source);
	values[COLUMN_CHECKSUM - 1] = Int32GetDatum(entry->checksum);
	values[COLUMN_WEIGHT - 1] = Int32GetDatum(entry->weight);
	values[COLUMN_VERSION - 1] = Int16GetDatum(LOG_VERSION);
	values[COLUMN_KIND - 1] = CharGetDatum(entry->kind);
	slot->tts_isnull[COLUMN_CHANGES - 1] = changes == NULL;
	if (changes != NULL)
		values[COLUMN_CHANGES - 1] =
			PointerGetDatum(cipher_seal(changes->data, changes->len));
	ExecStoreVirtualTuple(slot);
}

void
logtable_insert(const LogTable *log, LogEntry entry, const StringInfoData *changes)
{
	EState *estate = CreateExecutorState();
	MemoryContext caller = MemoryContextSwitchTo(estate->es_query_cxt);
	TupleTableSlot *slot = table_slot_create(log->heap, NULL);
	ResultRelInfo *target = makeNode(ResultRelInfo);

	Assert(ActiveSnapshotSet());
	entry.index_id = log->index_id;
	store_entry(slot, &entry, changes);

	InitResultRelInfo(target, log->heap, 0, NULL, 0);
	ExecOpenIndices(target, false);
	table_tuple_insert(log->heap, slot, GetCurrentCommandId(true),
					   TABLE_INSERT_NO_LOGICAL, NULL);
	ExecInsertIndexTuples(target, slot, estate, false, false, NULL, NIL, false);
	ExecCloseIndices(target);

	ExecDropSingleTupleTableSlot(slot);
	MemoryContextSwitchTo(caller);
	FreeExecutorState(estate);
}

static LogScan
begin_scan(LogTable *log, ScanKey keys, int nkeys, Snapshot snapshot,
		   ScanDirection direction)
{
	LogScan scan = {.direction = direction};

	if (!logtable_can_scan(log))
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("the log of extension diskconn has lost its index"),
			errhint("Create an index on the columns (index_id, kind, xid) of \"%s\".",
					RelationGetRelationName(log->heap)));
	scan.slot = table_slot_create(log->heap, NULL);
	scan.scan = index_beginscan(log->heap, log->index, snapshot, NULL, nkeys, 0);
	index_rescan(scan.scan, keys, nkeys, NULL, 0);
	return scan;
}

LogScan
logscan_begin(LogTable *log, EntryKind kind, uint64 from, uint64 until,
			  Snapshot snapshot, ScanDirection direction)
{
	ScanKeyData keys[4];

	ScanKeyInit(&keys[0], 1, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(log->index_id));
	ScanKeyInit(&keys[1], 2, BTEqualStrategyNumber, F_CHAREQ,
				CharGetDatum((char) kind));
	ScanKeyInit(&keys[2], 3, BTGreaterEqualStrategyNumber, F_INT8GE,
				Int64GetDatum((int64) from));
	ScanKeyInit(&keys[3], 3, BTLessStrategyNumber, F_INT8LT,
				Int64GetDatum((int64) until));
	return begin_scan(log, keys, lengthof(keys), snapshot, direction);
}

const LogEntry *
logscan_next(LogScan *scan)
{
	const Datum *values = scan->slot->tts_values;

	if (!index_getnext_slot(scan->scan, scan->direction, scan->slot))
		return NULL;
	slot_getallattrs(scan->slot);
	scan->entry = (LogEntry){.xid = DatumGetInt64(values[COLUMN_XID - 1]),
							 .index_id = DatumGetObjectId(values[COLUMN_INDEX_ID - 1]),
							 .source = DatumGetObjectId(values[COLUMN_SOURCE - 1]),
							 .checksum = DatumGetInt32(values[COLUMN_CHECKSUM - 1]),
							 .weight = DatumGetInt32(values[COLUMN_WEIGHT - 1]),
							 .version = DatumGetInt16(values[COLUMN_VERSION - 1]),
							 .kind = DatumGetChar(values[COLUMN_KIND - 1])};
	return &scan->entry;
}

char *
logscan_changes(const LogScan *scan, int *length)
{
	Datum stored = scan->slot->tts_values[COLUMN_CHANGES - 1];
	bytea *bytes;
	char *changes;

	if (scan->slot->tts_isnull[COLUMN_CHANGES - 1] || scan->entry.version > LOG_VERSION)
		return NULL;
	bytes = DatumGetByteaPP(stored);
	if (scan->entry.version > 1)
		changes = cipher_open(bytes, length);
	else
	{
		*length = (int) VARSIZE_ANY_EXHDR(bytes);
		changes = memcpy(palloc(*length), VARDATA_ANY(bytes), *length);
	}
	if (PointerGetDatum(bytes) != stored)
		pfree(bytes);
	return changes;
}

void
logscan_delete(const LogScan *scan)
{
	simple_table_tuple_delete(scan->scan->heapRelation, &scan->slot->tts_tid,
							  GetActiveSnapshot());
}

void
logscan_end(LogScan *scan)
{
	index_endscan(scan->scan);
	ExecDropSingleTupleTableSlot(scan->slot);
}

uint64
logtable_floor(LogTable *log, Snapshot snapshot)
{
	LogScan scan =
		logscan_begin(log, ENTRY_FLOOR, 0, XID_END, snapshot, BackwardScanDirection);
	const LogEntry *entry = logscan_next(&scan);
	uint64 floor = entry != NULL ? entry->xid : 0;

	logscan_end(&scan);
	return floor;
}

bool
logtable_next_index(LogTable *log)
{
	const LogEntry *entry;
	ScanKeyData key;
	LogScan scan;

	ScanKeyInit(&key, 1, BTGreaterStrategyNumber, F_OIDGT,
				ObjectIdGetDatum(log->index_id));
	scan = begin_scan(log, &key, 1, SnapshotSelf, ForwardScanDirection);
	entry = logscan_next(&scan);
	if (entry != NULL)
		log->index_id = entry->index_id;
	logscan_end(&scan);
	return entry != NULL;
}
