/*
 * work.h
 *	  A common measure for the work of building an engine and of moving one.
 */
#ifndef DISKCONN_PG_WORK_H
#define DISKCONN_PG_WORK_H

/*
 * The unit is about a nanosecond on a fast processor.  We count rather than time, so
 * that the same input takes the same course on a busy machine and on an idle one.
 */
#define WORK_PER_BLOCK 1500  /* scanning a page that is in memory */
#define WORK_PER_ROW 100     /* decoding a row and loading it into an engine */
#define WORK_PER_CHANGE 1200 /* the cache misses of adding or removing one in place */

/* What an engine does between two checks for interrupts. */
#define WORK_PER_POLL 100000

/* A row's whole share of a build, where none has been counted. */
#define WORK_PER_ROW_BUILT 300

/* Less than this is never worth giving up an engine for. */
#define MIN_BUILD_WORK 20000000

#endif
