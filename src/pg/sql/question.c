/*
 * question.c
 *	  What the SQL functions that ask an index have in common.
 *
 * Sets are gathered in flat memory and stored only after the engine is released, so
 * that others wait as little as they can.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/base/compat.h"
#include "pg/sql/question.h"

/* Copying an engine takes about one of its polls for this many rows. */
#define ROWS_COPIED_PER_POLL 2000
#define MIN_POLLS 8

void
report_wrong_overload(FunctionCallInfo fcinfo, const TableSnapshot *snap,
					  KeyKind overload, const char *arguments)
{
	const Definition *definition = &snap->indexed->definition;
	const char *right = key_kind_name(definition->key_kind);
	const char *extra =
		key_kind(snap) == KEY_INTEGER ? "" : psprintf(", NULL::%s", right);

	ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("keys of table \"%s\" are not of type %s",
				   get_rel_name(definition->table), key_kind_name(overload)),
			errdetail("Its key is column \"%s\", of type %s.",
					  NameStr(definition->columns[ROLE_KEY].name),
					  format_type_be(definition->columns[ROLE_KEY].base_type)),
			arguments == NULL
				? errhint("Pass the key as %s.", right)
				: errhint("Call %s(%s%s%s).", get_func_name(fcinfo->flinfo->fn_oid),
						  quote_literal_cstr(relation_label(definition->table)),
						  arguments, extra));
}

void
refuse_density(FunctionCallInfo fcinfo, const TableSnapshot *snap)
{
	if (snap->indexed->definition.min_points > 1)
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("%s() does not work on an index with min_points",
				   get_func_name(fcinfo->flinfo->fn_oid)),
			errdetail(
				"Removing one row of \"%s\" could also make others cease to be core.",
				get_rel_name(snap->indexed->relid)),
			errhint(
				"Try a DELETE in a transaction and roll it back, or index a view without min_points."));
}

bool
awaits_srid(TableSnapshot *snap)
{
	return snap->indexed->definition.openness != SETTLED && ask_stats(snap).rows == 0;
}

void
results_add(void *arg, DcComponent item)
{
	Results *results = arg;

	if (results->count == results->capacity)
	{
		results->capacity = Max(2 * results->capacity, 64);
		results->items = results->items == NULL
							 ? palloc(results->capacity * sizeof(DcComponent))
							 : repalloc_huge(results->items,
											 results->capacity * sizeof(DcComponent));
	}
	item.id = key_copy(item.id, results->kind);
	results->items[results->count++] = item;
}

void
results_add_key(void *arg, DcKey key)
{
	results_add(arg, (DcComponent){.id = key});
}

/*
 * Most such questions are short, so they start on the shared engine.  One that has held
 * it for as long as a copy would take starts again on a copy.
 */
Results
results_gather_from(TableSnapshot *snap, DcEngine *engine, Gatherer gather,
					const void *question)
{
	Results results = {.kind = key_kind(snap)};
	Instance *instance = snap->acquired;
	DcStatus status;

	if (instance == snap->indexed->shared)
		instance->host.poll_limit = instance->host.polls + MIN_POLLS +
									instance->state->sites / ROWS_COPIED_PER_POLL;
	status = gather(engine, question, &results);
	serve_done(snap);
	if (status == DC_INTERRUPTED)
	{
		results.count = 0;
		status = gather(serve_private_engine(snap), question, &results);
		serve_done(snap);
	}
	engine_found(status);
	return results;
}

Datum
results_return(FunctionCallInfo fcinfo, const Results *results, KeyKind overload)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	for (size_t i = 0; i < results->count; i++)
	{
		Datum values[] = {key_to_datum(results->items[i].id, results->kind, overload),
						  Int64GetDatum((int64) results->items[i].size)};
		bool nulls[] = {false, false};

		CHECK_FOR_INTERRUPTS();
		tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
		if (overload != KEY_INTEGER)
			pfree(DatumGetPointer(values[0]));
	}
	return (Datum) 0;
}
