/*
 * log.h
 *	  The log of committed changes.
 */
#ifndef DISKCONN_PG_LOG_H
#define DISKCONN_PG_LOG_H

#include "lib/stringinfo.h"
#include "nodes/pg_list.h"
#include "utils/relcache.h"

#include "pg/base/moment.h"

/* One index's part of the log. */
typedef struct LogStream
{
	Oid index_id;    /* the OID of its table's capture trigger */
	uint32 checksum; /* of its definition */
	int budget;      /* see change_budget() */
} LogStream;

/* The changes of one partition, or of a whole table that has none. */
typedef struct LogBatch
{
	Oid source;
	StringInfoData changes;
} LogBatch;

/* Which entries a reader wants. */
typedef struct LogFilter
{
	LogStream stream;
	Oid *sources; /* the capture triggers of the table's partitions, ascending */
	int nsources;
	Oid file; /* of the log; a REFRESH empties it and leaves no floor */
} LogFilter;

extern bool log_filter_admits(const LogFilter *filter, Oid source);
extern void log_write_changes(const LogStream *stream, List *batches);
extern void log_write_mark(const LogStream *stream);
extern bool log_read_gap(const LogFilter *filter, const Moment *from, const Moment *to,
						 int64 limit, StringInfo changes);
extern bool log_check_conflicts(const LogFilter *filter, Relation table,
								Snapshot snapshot, const Moment *moment);
extern int64 log_count_transactions(Oid index_id);

#endif
