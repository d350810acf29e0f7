/*
 * scan.h
 *	  Reading all of an indexed table's rows.
 */
#ifndef DISKCONN_PG_SCAN_H
#define DISKCONN_PG_SCAN_H

#include "access/relscan.h"

#include "pg/catalog/definition.h"

#define BATCH_ROWS 512

/* Rows that follow each other in one leaf. */
typedef struct RowBatch
{
	int leaf;   /* its place in the list */
	int blocks; /* that were begun */
	int left_out;
	int count;
	uint64 digest; /* of the rows, those left out too, if that was asked for */
	DcRow rows[BATCH_ROWS];
} RowBatch;

/* What the rows point to lasts only for the call. */
typedef void (*RowSink)(void *arg, const DcRow *rows, size_t count);

/* Where a scan's batches go. */
typedef struct RowConsumer
{
	RowSink sink;
	void *arg;
	bool report_progress;
	uint64 *digests; /* each leaf's is added to its place here, unless it is NULL */

	/* These count from zero. */
	int64 left_out;
	int64 blocks;
} RowConsumer;

typedef struct RowScan RowScan;

/*
 * Begins to read what a snapshot sees in these locked leaves; or, given a parallel scan
 * for each, this process's share of that.  The caller must have called
 * become_scanner().
 */
extern RowScan *scan_begin(const Definition *definition, List *leaves,
						   Snapshot snapshot, List *parallel_scans, bool with_digests);

/* The next batch, which lasts until the next call; or NULL.  A bad value is an error. */
extern RowBatch *scan_next(RowScan *scan);

/* Frees a scan, finished or not. */
extern void scan_end(RowScan *scan);

/* Hands a batch on, and counts it. */
extern void consume_batch(RowConsumer *consumer, const RowBatch *batch);

/* All of those, for the rows that a snapshot sees in these locked leaves. */
extern void scan_table(const Definition *definition, List *leaves, Snapshot snapshot,
					   RowConsumer *consumer);

/* The same for only so many rows, under the active snapshot. */
extern void scan_first_rows(const Definition *definition, List *leaves, int count,
							RowSink sink, void *arg);

/* How many pages these locked leaves have. */
extern int64 count_blocks(List *leaves);

#endif
