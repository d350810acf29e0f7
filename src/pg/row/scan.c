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

typedef struct TableScan
{
	const Definition *definition;
	Snapshot snapshot;
	bool report_progress;
	uint64 *digest; /* of the leaf in hand, if wanted */
	int64 wanted;   /* how many more sites */
	RowSink sink;
	void *arg;

	MemoryContext batch_context;
	DcRow rows[BATCH_ROWS];
	size_t count;
	int64 left_out;
	int64 blocks_done;
} TableScan;

static void
flush(TableScan *scan)
{
	if (scan->count > 0)
		scan->sink(scan->arg, scan->rows, scan->count);
	scan->count = 0;
	MemoryContextReset(scan->batch_context);
	if (scan->report_progress)
		pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, scan->blocks_done);
	poll_interrupts();
}

static inline void
take_row(TableScan *scan, const RowDecoder *decoder, TupleTableSlot *columns)
{
	DcRow *row = &scan->rows[scan->count];
	bool is_site = row_decode(decoder, columns, false, row) == ROW_SITE;

	if (scan->digest != NULL)
		*scan->digest +=
			row_hash(is_site ? row : NULL, scan->definition->key_kind != KEY_INTEGER);
	if (!is_site)
	{
		scan->left_out++;
		return;
	}
	row_keep(scan->definition, row);
	row_hash_group(scan->definition, row);
	scan->count++;
	scan->wanted--;
}

static void
scan_relation(TableScan *scan, Oid relid, MemoryContext context)
{
	Relation relation = table_open(relid, NoLock);
	TupleTableSlot *slot = table_slot_create(relation, NULL);
	TableScanDesc tuples = table_beginscan(relation, scan->snapshot, 0, NULL);
	BlockNumber block = InvalidBlockNumber;
	Projector *projector = NULL;
	RowDecoder decoder;
	uint64 seen = 0;

	Assert(IsMVCCSnapshot(scan->snapshot));
	row_decoder_init(&decoder, scan->definition, relid);
	if (definition_is_of_view(scan->definition))
	{
		MemoryContext caller = MemoryContextSwitchTo(context);

		projector = projector_create(projection_plan(scan->definition, relid, false));
		MemoryContextSwitchTo(caller);
	}
	while (scan->wanted > 0 &&
		   table_scan_getnextslot(tuples, ForwardScanDirection, slot))
	{
		MemoryContext caller = MemoryContextSwitchTo(scan->batch_context);
		TupleTableSlot *columns =
			projector != NULL ? project_row(projector, slot) : slot;

		if (columns != NULL)
			take_row(scan, &decoder, columns);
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

static void
scan_leaves(TableScan *scan, List *leaves)
{
	MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "diskconn scan",
												  ALLOCSET_DEFAULT_SIZES);
	RoleSwitch role = become_scanner(scan->definition);
	ListCell *cell;

	scan->batch_context =
		AllocSetContextCreate(context, "diskconn batch", ALLOCSET_DEFAULT_SIZES);
	foreach(cell, leaves)
	{
		scan_relation(scan, lfirst_oid(cell), context);
		if (scan->digest != NULL)
			scan->digest++;
	}
	restore_role(&role);
	MemoryContextDelete(context);
}

int64
scan_table(const Definition *definition, List *leaves, Snapshot snapshot,
		   bool report_progress, uint64 *digests, RowSink sink, void *arg)
{
	TableScan scan = {.definition = definition,
					  .snapshot = snapshot,
					  .report_progress = report_progress,
					  .digest = digests,
					  .wanted = PG_INT64_MAX,
					  .sink = sink,
					  .arg = arg};

	if (report_progress)
		pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, count_blocks(leaves));
	scan_leaves(&scan, leaves);
	return scan.left_out;
}

void
scan_first_rows(const Definition *definition, List *leaves, int count, RowSink sink,
				void *arg)
{
	TableScan scan = {.definition = definition,
					  .snapshot = GetActiveSnapshot(),
					  .wanted = count,
					  .sink = sink,
					  .arg = arg};

	scan_leaves(&scan, leaves);
}
