/*
 * logtable.h
 *	  The relation that holds the log.  For this layer only.
 */
#ifndef DISKCONN_PG_LOGTABLE_H
#define DISKCONN_PG_LOGTABLE_H

#include "access/genam.h"
#include "executor/tuptable.h"
#include "lib/stringinfo.h"

typedef enum EntryKind
{
	/* Changes by transaction xid; or, with none attached, a rebuild mark. */
	ENTRY_CHANGES = 'c',

	/* Changes by transactions below xid may have been deleted. */
	ENTRY_FLOOR = 'f',

	/* About weight changes were logged while xid was the oldest one running. */
	ENTRY_MILESTONE = 'm',

	/*
	 * Where a tracker's step has left its tables; or, with nothing attached, that it
	 * is void.
	 */
	ENTRY_BOOKMARK = 'b'
} EntryKind;

/* The columns of dc_log that are never NULL. */
typedef struct LogEntry
{
	int64 xid;
	Oid index_id;
	Oid source;     /* the capture trigger of the partition that changed */
	int32 checksum; /* of the definition that the changes were decoded by */
	int32 weight;
	int16 version;
	char kind;
} LogEntry;

typedef struct LogTable
{
	Relation heap;
	Relation index; /* NULL until a scan needs it */
	Oid index_id;   /* whose entries the functions below handle */
} LogTable;

typedef struct LogScan
{
	IndexScanDesc scan;
	ScanDirection direction;
	TupleTableSlot *slot; /* the current entry, as it is stored... */
	LogEntry entry;       /* ...and decoded */
} LogScan;

#define XID_END ((uint64) PG_INT64_MAX)

/* To write, lock in RowExclusiveLock, push a snapshot, and close with NoLock. */
extern LogTable logtable_open(Oid index_id, LOCKMODE mode);

/* Closes the log, and gives up the lock of this mode. */
extern void logtable_close(const LogTable *log, LOCKMODE mode);

/* Whether the log still has the btree that scans need.  They fail if it has not. */
extern bool logtable_can_scan(LogTable *log);

/* Fills in the entry's index and version.  Changes may be NULL. */
extern void logtable_insert(const LogTable *log, LogEntry entry,
							const StringInfoData *changes);

/* The highest floor that the snapshot sees, or 0. */
extern uint64 logtable_floor(LogTable *log, Snapshot snapshot);

/* Advances index_id to the next one that has entries, if there is one. */
extern bool logtable_next_index(LogTable *log);

/* The entries of one kind with from <= xid < until, in order of xid. */
extern LogScan logscan_begin(LogTable *log, EntryKind kind, uint64 from, uint64 until,
							 Snapshot snapshot, ScanDirection direction);

/* NULL at the end.  The result lasts until the next call. */
extern const LogEntry *logscan_next(LogScan *scan);

/* A copy of the current entry's changes.  NULL for a mark, or an unknown version. */
extern char *logscan_changes(const LogScan *scan, int *length);

/* Deletes the current entry.  The caller keeps others from doing the same. */
extern void logscan_delete(const LogScan *scan);

/* Ends a scan, at its end or not. */
extern void logscan_end(LogScan *scan);

#endif
