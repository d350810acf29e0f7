/*
 * pull.c
 *	  Reading the rows of a table that has shards, by a plain SELECT.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "utils/builtins.h"

#include "pg/catalog/lookup.h"
#include "pg/catalog/srid.h"
#include "pg/memory/host.h"
#include "pg/row/decode.h"
#include "pg/shard/ask.h"
#include "pg/shard/merge.h"
#include "pg/shard/pull.h"
#include "pg/types/key_map.h"

#define FETCH_ROWS 10000

/* A cursor over the column of each role, or NULL in its place, and then the partition. */
static Portal
open_rows(const Definition *definition, RowDecoder *decoder)
{
	StringInfoData query;

	initStringInfo(&query);
	appendStringInfoString(&query, "SELECT ");
	*decoder = (RowDecoder){.definition = definition, .natts = NUM_ROLES};
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		bool used = definition_has(definition, role);

		appendStringInfo(
			&query, "%s, ",
			used ? quote_identifier(NameStr(definition->columns[role].name)) : "NULL");
		decoder->offsets[role] = used ? (int) role : -1;
	}
	appendStringInfo(&query, "tableoid FROM %s", qualified_name(definition->table));
	SPI_connect();
	return SPI_cursor_open_with_args(NULL, query.data, 0, NULL, NULL, NULL, true, 0);
}

/* Returns whether to go on. */
typedef bool (*RowVisitor)(void *arg, const RowDecoder *decoder, TupleTableSlot *slot);

/* The visitor runs in the caller's memory context. */
static void
visit_rows(const Definition *definition, RowVisitor visit, void *arg)
{
	MemoryContext caller = CurrentMemoryContext;
	RowDecoder decoder;
	Portal cursor = open_rows(definition, &decoder);
	TupleTableSlot *slot = MakeSingleTupleTableSlot(cursor->tupDesc, &TTSOpsHeapTuple);

	for (bool more = true; more;)
	{
		SPITupleTable *batch;
		MemoryContext own;

		SPI_cursor_fetch(cursor, true, FETCH_ROWS);
		batch = SPI_tuptable;
		more = batch->numvals > 0;
		own = MemoryContextSwitchTo(caller);
		for (uint64 i = 0; i < batch->numvals && more; i++)
			more =
				visit(arg, &decoder, ExecStoreHeapTuple(batch->vals[i], slot, false));
		MemoryContextSwitchTo(own);
		SPI_freetuptable(batch);
	}
	ExecDropSingleTupleTableSlot(slot);
	SPI_cursor_close(cursor);
	SPI_finish();
}

static bool
look_for_srid(void *srid, const RowDecoder *decoder, TupleTableSlot *slot)
{
	return !row_find_srid(decoder, slot, srid);
}

void
shards_settle_srid(const Definition *definition)
{
	int32 srid = definition->srid;

	if (definition->openness == SETTLED)
		return;
	visit_rows(definition, look_for_srid, &srid);
	srid_admit(definition, srid);
}

typedef struct Audit
{
	const Definition *definition;
	List *leaves; /* the statement's, to which a later ATTACH adds none */
	DcRow *rows;
	size_t count;
	size_t capacity;
	KeyMap *partitions; /* of each key */
	DcEngine *engine;
	size_t labels;
	DcMismatch *mismatch;
	MemoryContext context;
} Audit;

static bool
keep_row(void *arg, const RowDecoder *decoder, TupleTableSlot *slot)
{
	Audit *audit = arg;
	Oid partition;
	bool isnull;
	DcRow row;

	partition = DatumGetObjectId(slot_getattr(slot, NUM_ROLES + 1, &isnull));
	if (!list_member_oid(audit->leaves, partition) ||
		row_decode(decoder, slot, false, &row) != ROW_SITE)
		return true;
	row_keep(audit->definition, &row);
	row_hash_group(audit->definition, &row);
	claim_key(audit->definition, audit->partitions, row.key, partition);
	if (audit->count == audit->capacity)
	{
		audit->capacity *= 2;
		audit->rows = repalloc_huge(audit->rows, audit->capacity * sizeof(DcRow));
	}
	audit->rows[audit->count++] = row;
	return true;
}

static void
check_label(void *arg, DcKey key, DcComponent given)
{
	Audit *audit = arg;
	KeyKind kind = audit->definition->key_kind;
	DcComponent right;
	MemoryContext own;

	audit->labels++;
	if (audit->mismatch->what != NULL ||
		(engine_found(dc_find_component(audit->engine, key, &right)) &&
		 right.size == given.size && key_equal(right.id, given.id, kind)))
		return;
	own = MemoryContextSwitchTo(audit->context);
	*audit->mismatch =
		(DcMismatch){"the shards give another component than the rows do", true,
					 key_copy(key, kind)};
	MemoryContextSwitchTo(own);
}

/* The engine that is built here is itself audited against a separate computation. */
bool
shards_verify(TableSnapshot *snap, DcMismatch *mismatch)
{
	const Definition *definition = &snap->indexed->definition;
	DcOptions options = definition_options(definition);
	Audit audit = {.definition = definition,
				   .leaves = list_concat_copy(snap->leaves, snap->shards),
				   .rows = palloc(sizeof(DcRow)),
				   .capacity = 1,
				   .partitions = key_map_create(definition->key_kind, 64),
				   .mismatch = mismatch,
				   .context = CurrentMemoryContext};
	DcStatus status;
	DcStats stats;
	Host host;

	visit_rows(definition, keep_row, &audit);
	host_init(&host, definition, CurrentMemoryContext, CurrentMemoryContext);
	engine_check(dc_create(&host.functions, &options, &audit.engine));
	engine_check(dc_load(audit.engine, audit.rows, audit.count));
	engine_check(dc_build(audit.engine));
	status = dc_audit(audit.engine, audit.rows, audit.count, mismatch);
	if (status == DC_MISMATCH)
		return false;
	engine_check(status);

	engine_check(dc_get_stats(audit.engine, &stats));
	shards_visit_labels(snap, check_label, &audit);
	if (mismatch->what == NULL && (audit.labels != audit.count ||
								   shards_stats(snap).components != stats.components))
		mismatch->what = "the shards count other rows or components than the table has";
	dc_destroy(audit.engine);
	return mismatch->what == NULL;
}
