/*
 * scan.h
 *	  Reading all of an indexed table's rows.
 */
#ifndef DISKCONN_PG_SCAN_H
#define DISKCONN_PG_SCAN_H

#include "pg/catalog/definition.h"

/* What the rows point to lasts only for the call. */
typedef void (*RowSink)(void *arg, const DcRow *rows, size_t count);

/*
 * Hands the sink the rows that a snapshot sees in these locked leaves, and returns how
 * many were left out.  A bad value is an error.  Adds each leaf's digest to its place in
 * an array, unless that is NULL.
 */
extern int64 scan_table(const Definition *definition, List *leaves, Snapshot snapshot,
						bool report_progress, uint64 *digests, RowSink sink, void *arg);

/* The same for only so many rows, under the active snapshot. */
extern void scan_first_rows(const Definition *definition, List *leaves, int count,
							RowSink sink, void *arg);

/* How many pages these locked leaves have. */
extern int64 count_blocks(List *leaves);

#endif
