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

typedef enum GapResult
{
	GAP_READ,
	GAP_MARKED, /* a transaction in it did not list its changes */
	GAP_TOO_LONG,
	GAP_TRIMMED
} GapResult;

/* Which entries a reader wants. */
typedef struct LogFilter
{
	LogStream stream;
	Oid *sources; /* the capture triggers of the table's partitions, ascending */
	int nsources;
	Oid file; /* of the log; a REFRESH empties it and leaves no floor */
} LogFilter;

/* A source's place among the filter's, or -1, as for a partition that is detached. */
extern int log_filter_find(const LogFilter *filter, Oid source);

/* Logs a list of LogBatches, none of them empty. */
extern void log_write_changes(const LogStream *stream, List *batches);

/* Logs that this transaction changed the table in ways that it will not list. */
extern void log_write_mark(const LogStream *stream);

/*
 * Appends the changes that turn the table at one moment into the table at another.
 * Says so if the log cannot prove that it has them all, or if there are more than the
 * limit.  Unless digests is NULL, adds to it what each of the filter's sources gained.
 */
extern GapResult log_read_gap(const LogFilter *filter, const Moment *from,
							  const Moment *to, int64 limit, StringInfo changes,
							  uint64 *digests);

/*
 * Records a serializable reader's conflicts with every writer that has logged and that
 * its snapshot does not see.  Returns false if the log may have lost some of them.
 */
extern bool log_check_conflicts(const LogFilter *filter, Relation table,
								Snapshot snapshot, const Moment *moment);

/* How many transactions have changes in an index's log. */
extern int64 log_count_transactions(Oid index_id);

/* How many committed changes the log has that a moment does not see. */
extern int64 log_count_unseen(Oid index_id, const Moment *moment);

#endif
