/*
 * trim.h
 *	  Keeping the log short.
 */
#ifndef DISKCONN_PG_TRIM_H
#define DISKCONN_PG_TRIM_H

struct LogTable;

/*
 * Now and then deletes old entries.  For a transaction that has logged this many
 * changes.
 */
extern void trim_after_writing(struct LogTable *log, int64 weight, int budget);

/* Deletes the entries of indexes that no longer exist. */
extern void trim_dropped_indexes(void);

#endif
