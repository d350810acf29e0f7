/*
 * scan.c
 *	  Reading all of an indexed table's rows.
 *
 * This is an ordinary sequential scan of each partition, predicate locks included. Rows
 * are handed on in batches that fit the CPU's cache, and memory does not grow with the
 * table.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "commands/progress.h"
#include "storage/bufmgr.h"
#include "utils/backend_progress.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/base/interrupts.h"
#include "pg/row/decode.h"
#include "pg/row/scan.h"

#define BATCH_ROWS 512

typedef struct Scan
{
	const Definition *definition;
	Snapshot snapshot;
	bool report_progress;
	RowSink sink;
	void *arg;

	MemoryContext batch_context;
	DcRow rows[BATCH_ROWS];
	size_t count;
	int64 left_out;
	int64 blocks_done;
} Scan;

static void
flush(Scan *scan)
{
	if (scan->count > 0)
		scan->sink(scan->arg, scan->rows, scan->count);
	scan->count = 0;
	MemoryContextReset(scan->batch_context);
	if (scan->report_progress)
		pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, scan->blocks_done);
	poll_interrupts();
}

static void
scan_relation(Scan *scan, Oid relid)
{
	Relation relation = table_open(relid, NoLock);
	TupleTableSlot *slot = table_slot_create(relation, NULL);
	TableScanDesc tuples = table_beginscan(relation, scan->snapshot, 0, NULL);
	BlockNumber block = InvalidBlockNumber;
	RowDecoder decoder;
	uint64 seen = 0;

	Assert(IsMVCCSnapshot(scan->snapshot));
	row_decoder_init(&decoder, scan->definition, relid);
	while (table_scan_getnextslot(tuples, ForwardScanDirection, slot))
	{
		MemoryContext caller = MemoryContextSwitchTo(scan->batch_context);
		DcRow row;

		if (row_decode(&decoder, slot, false, &row) == ROW_SITE)
		{
			row = row_copy(scan->definition, row);
			row_hash_group(scan->definition, &row);
			scan->rows[scan->count++] = row;
		}
		else
			scan->left_out++;
		MemoryContextSwitchTo(caller);

		scan->blocks_done += block != ItemPointerGetBlockNumber(&slot->tts_tid);
		block = ItemPointerGetBlockNumber(&slot->tts_tid);
		if (++seen % BATCH_ROWS == 0)
			flush(scan);
	}
	flush(scan);
	table_endscan(tuples);
	ExecDropSingleTupleTableSlot(slot);
	table_close(relation, NoLock);
}

int64
count_blocks(List *leaves)
{
	int64 blocks = 0;
	ListCell *cell;

	foreach(cell, leaves)
	{
		Relation relation = table_open(lfirst_oid(cell), NoLock);

		blocks += RelationGetNumberOfBlocks(relation);
		table_close(relation, NoLock);
	}
	return blocks;
}

int64
scan_table(const Definition *definition, List *leaves, Snapshot snapshot,
		   bool report_progress, RowSink sink, void *arg)
{
	Scan scan = {.definition = definition,
				 .snapshot = snapshot,
				 .report_progress = report_progress,
				 .sink = sink,
				 .arg = arg};
	ListCell *cell;

	if (report_progress)
		pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, count_blocks(leaves));
	scan.batch_context = AllocSetContextCreate(CurrentMemoryContext, "diskconn batch",
											   ALLOCSET_DEFAULT_SIZES);
	foreach(cell, leaves)
		scan_relation(&scan, lfirst_oid(cell));
	MemoryContextDelete(scan.batch_context);
	return scan.left_out;
}
