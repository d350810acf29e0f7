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

/* Of long keys and groups, after which a batch ends early. */
#define BATCH_BYTES ((size_t) 4 * 1024 * 1024)

struct RowScan
{
	const Definition *definition;
	List *leaves;
	Snapshot snapshot;
	List *parallel_scans;
	bool with_digests;
	MemoryContext context;
	MemoryContext batch_context;

	/* Of the leaf in hand, if tuples is not NULL. */
	int leaf;
	TableScanDesc tuples;
	TupleTableSlot *slot;
	bool slot_is_unread;
	BlockNumber block;
	Projector *projector;
	RowDecoder decoder;

	RowBatch batch;
};

RowScan *
scan_begin(const Definition *definition, List *leaves, Snapshot snapshot,
		   List *parallel_scans, bool with_digests)
{
	MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "diskconn scan",
												  ALLOCSET_DEFAULT_SIZES);
	RowScan *scan = MemoryContextAllocZero(context, sizeof(RowScan));

	Assert(IsMVCCSnapshot(snapshot));
	scan->definition = definition;
	scan->leaves = leaves;
	scan->snapshot = snapshot;
	scan->parallel_scans = parallel_scans;
	scan->with_digests = with_digests;
	scan->context = context;
	scan->batch_context =
		AllocSetContextCreate(context, "diskconn batch", ALLOCSET_DEFAULT_SIZES);
	return scan;
}

static void
open_leaf(RowScan *scan)
{
	MemoryContext caller = MemoryContextSwitchTo(scan->context);
	Oid relid = list_nth_oid(scan->leaves, scan->leaf);
	Relation relation = table_open(relid, NoLock);

	scan->slot = table_slot_create(relation, NULL);
	scan->tuples = scan->parallel_scans != NIL
					   ? table_beginscan_parallel(
							 relation, list_nth(scan->parallel_scans, scan->leaf))
					   : table_beginscan(relation, scan->snapshot, 0, NULL);
	scan->block = InvalidBlockNumber;
	row_decoder_init(&scan->decoder, scan->definition, relid);
	if (definition_is_of_view(scan->definition))
		scan->projector =
			projector_create(projection_plan(scan->definition, relid, false));
	MemoryContextSwitchTo(caller);
}

static void
close_leaf(RowScan *scan)
{
	Relation relation = scan->tuples->rs_rd;

	table_endscan(scan->tuples);
	ExecDropSingleTupleTableSlot(scan->slot);
	table_close(relation, NoLock);
	scan->tuples = NULL;
	scan->leaf++;
}

static inline void
take_row(RowScan *scan)
{
	const Definition *definition = scan->definition;
	MemoryContext caller = MemoryContextSwitchTo(scan->batch_context);
	TupleTableSlot *columns =
		scan->projector != NULL ? project_row(scan->projector, scan->slot) : scan->slot;
	RowBatch *batch = &scan->batch;
	DcRow *row = &batch->rows[batch->count];
	bool is_site =
		columns != NULL && row_decode(&scan->decoder, columns, false, row) == ROW_SITE;

	if (scan->with_digests && columns != NULL)
		batch->digest +=
			row_hash(is_site ? row : NULL, definition->key_kind != KEY_INTEGER);
	if (is_site)
	{
		row_keep(definition, row);
		row_hash_group(definition, row);
		batch->count++;
	}
	else
		batch->left_out += columns != NULL;
	MemoryContextSwitchTo(caller);
}

/* It ends where others have taken the next blocks, so keys that ascend are seen to. */
static void
fill_batch(RowScan *scan)
{
	for (int seen = 0;
		 seen < BATCH_ROWS &&
		 MemoryContextMemAllocated(scan->batch_context, false) < BATCH_BYTES;
		 seen++)
	{
		BlockNumber block;

		if (!scan->slot_is_unread &&
			!table_scan_getnextslot(scan->tuples, ForwardScanDirection, scan->slot))
		{
			close_leaf(scan);
			return;
		}
		block = ItemPointerGetBlockNumber(&scan->slot->tts_tid);
		scan->slot_is_unread =
			seen > 0 && block - scan->block > 1 && scan->parallel_scans != NIL;
		if (scan->slot_is_unread)
			return;
		scan->batch.blocks += block != scan->block;
		scan->block = block;
		take_row(scan);
	}
}

RowBatch *
scan_next(RowScan *scan)
{
	poll_interrupts();
	if (scan->leaf == list_length(scan->leaves))
		return NULL;
	if (scan->tuples == NULL)
		open_leaf(scan);
	MemoryContextReset(scan->batch_context);
	memset(&scan->batch, 0, offsetof(RowBatch, rows));
	scan->batch.leaf = scan->leaf;
	fill_batch(scan);
	return &scan->batch;
}

void
scan_end(RowScan *scan)
{
	if (scan->tuples != NULL)
		close_leaf(scan);
	MemoryContextDelete(scan->context);
}

void
consume_batch(RowConsumer *consumer, const RowBatch *batch)
{
	if (batch->count > 0)
		consumer->sink(consumer->arg, batch->rows, batch->count);
	if (consumer->digests != NULL)
		consumer->digests[batch->leaf] += batch->digest;
	consumer->left_out += batch->left_out;
	consumer->blocks += batch->blocks;
	if (consumer->report_progress)
		pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, consumer->blocks);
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

void
scan_table(const Definition *definition, List *leaves, Snapshot snapshot,
		   RowConsumer *consumer)
{
	RoleSwitch role = become_scanner(definition);
	RowScan *scan =
		scan_begin(definition, leaves, snapshot, NIL, consumer->digests != NULL);
	const RowBatch *batch;

	while ((batch = scan_next(scan)) != NULL)
		consume_batch(consumer, batch);
	scan_end(scan);
	restore_role(&role);
}

void
scan_first_rows(const Definition *definition, List *leaves, int count, RowSink sink,
				void *arg)
{
	RoleSwitch role = become_scanner(definition);
	RowScan *scan = scan_begin(definition, leaves, GetActiveSnapshot(), NIL, false);
	RowBatch *batch;

	while (count > 0 && (batch = scan_next(scan)) != NULL)
	{
		batch->count = Min(batch->count, count);
		count -= batch->count;
		consume_batch(&(RowConsumer){.sink = sink, .arg = arg}, batch);
	}
	scan_end(scan);
	restore_role(&role);
}
