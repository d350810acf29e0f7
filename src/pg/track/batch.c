/*
 * batch.c
 *	  Running SQL over many rows.
 *
 * Rows travel in arrays, some thousands to a statement.  The plans are generic ones,
 * which take an array to be short, and so use a table's index whatever its statistics
 * say.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/base/interrupts.h"
#include "pg/track/batch.h"

#define CHUNK_ROWS 4096

static void
visit_result(RowVisitor visit, void *arg, MemoryContext context)
{
	MemoryContext spi = MemoryContextSwitchTo(context);

	for (uint64 row = 0; row < SPI_processed; row++)
	{
		Datum values[MAX_PARAMETERS];
		bool nulls[MAX_PARAMETERS];

		heap_deform_tuple(SPI_tuptable->vals[row], SPI_tuptable->tupdesc, values,
						  nulls);
		visit(arg, values, nulls);
	}
	MemoryContextSwitchTo(spi);
	SPI_freetuptable(SPI_tuptable);
}

static void
run(const char *text, int nparameters, Oid *types, Datum *values, RowVisitor visit,
	void *arg)
{
	MemoryContext caller = CurrentMemoryContext;
	SPIPlanPtr plan;

	poll_interrupts();
	SPI_connect();
	plan = SPI_prepare_cursor(text, nparameters, types, CURSOR_OPT_GENERIC_PLAN);
	if (plan == NULL || SPI_execute_plan(plan, values, NULL, false, 0) < 0)
		elog(ERROR, "could not execute: %s", text);
	if (visit != NULL)
		visit_result(visit, arg, caller);
	SPI_finish();
}

void
sql_run(const char *text, RowVisitor visit, void *arg)
{
	run(text, 0, NULL, NULL, visit, arg);
}

void
sql_stream(const char *text, RowVisitor visit, void *arg)
{
	MemoryContext caller = CurrentMemoryContext;
	Portal cursor;

	SPI_connect();
	cursor = SPI_cursor_open_with_args(NULL, text, 0, NULL, NULL, NULL, false,
									   CURSOR_OPT_NO_SCROLL);
	for (SPI_cursor_fetch(cursor, true, CHUNK_ROWS); SPI_processed > 0;
		 SPI_cursor_fetch(cursor, true, CHUNK_ROWS))
	{
		visit_result(visit, arg, caller);
		poll_interrupts();
	}
	SPI_cursor_close(cursor);
	SPI_finish();
}

Batch
batch_begin(const char *text, int nparameters, const Oid *types)
{
	Batch batch = {.text = text, .nparameters = nparameters, .types = types};

	batch.context = AllocSetContextCreate(CurrentMemoryContext, "diskconn rows",
										  ALLOCSET_DEFAULT_SIZES);
	return batch;
}

static void
batch_flush(Batch *batch)
{
	MemoryContext caller;
	Oid types[MAX_PARAMETERS];
	Datum arrays[MAX_PARAMETERS];

	if (batch->count == 0)
		return;
	caller = MemoryContextSwitchTo(batch->context);
	for (int i = 0; i < batch->nparameters; i++)
	{
		int16 length;
		bool by_value;
		char alignment;

		get_typlenbyvalalign(batch->types[i], &length, &by_value, &alignment);
		types[i] = get_array_type(batch->types[i]);
		arrays[i] = PointerGetDatum(construct_array(batch->columns[i], batch->count,
													batch->types[i], length, by_value,
													alignment));
	}
	MemoryContextSwitchTo(caller);
	run(batch->text, batch->nparameters, types, arrays, batch->visit, batch->arg);
	MemoryContextReset(batch->context);
	batch->count = 0;
}

void
batch_add(Batch *batch, const Datum *values)
{
	for (int i = 0; i < batch->nparameters; i++)
	{
		if (batch->count == 0)
			batch->columns[i] =
				MemoryContextAlloc(batch->context, CHUNK_ROWS * sizeof(Datum));
		batch->columns[i][batch->count] = values[i];
	}
	if (++batch->count == CHUNK_ROWS)
		batch_flush(batch);
}

void
batch_end(Batch *batch)
{
	batch_flush(batch);
	MemoryContextDelete(batch->context);
}
