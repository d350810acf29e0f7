/*
 * logtable.h
 *	  The relation that holds the log.  For log.c and trim.c only.
 */
#ifndef DISKCONN_LOGTABLE_H
#define DISKCONN_LOGTABLE_H

#include "access/genam.h"

/* Covers LogEntry and the format of change.c. */
#define LOG_VERSION 1

typedef enum EntryKind
{
	/* Changes by transaction xid; or, with none attached, a rebuild mark. */
	ENTRY_CHANGES = 'c',

	/* Changes by transactions below xid may have been deleted. */
	ENTRY_FLOOR = 'f',

	/* About weight changes were logged while xid was the oldest one running. */
	ENTRY_MILESTONE = 'm'
} EntryKind;

/* The columns of dc_log that are never NULL, as a tuple lays them out. */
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
	Relation index;
	Oid index_id; /* whose entries the functions below handle */
} LogTable;

typedef struct LogScan
{
	SysScanDesc scan;
	ScanDirection direction;
	HeapTuple tuple; /* the current one */
} LogScan;

#define XID_END ((uint64) PG_INT64_MAX)

extern LogTable logtable_open(Oid index_id, LOCKMODE mode);
extern void logtable_close(const LogTable *log, LOCKMODE mode);
extern void logtable_insert(const LogTable *log, LogEntry entry, const char *changes,
							int length);
extern uint64 logtable_floor(const LogTable *log, Snapshot snapshot);
extern bool logtable_next_index(LogTable *log);

extern LogScan logscan_begin(const LogTable *log, EntryKind kind, uint64 from,
							 uint64 until, Snapshot snapshot, ScanDirection direction);
extern const LogEntry *logscan_next(LogScan *scan);
extern struct varlena *logscan_changes(const LogScan *scan);
extern void logscan_end(LogScan *scan);

#endif
