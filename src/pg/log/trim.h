/*
 * trim.h
 *	  Keeping the log short.
 */
#ifndef DISKCONN_PG_TRIM_H
#define DISKCONN_PG_TRIM_H

struct LogTable;

extern void trim_after_writing(struct LogTable *log, int64 weight, int budget);
extern void trim_dropped_indexes(void);

#endif
