/*
 * paths.c
 *	  The SQL functions that show what holds a component together.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"

#include "pg/sql/question.h"

static DcStatus
gather_path(DcEngine *engine, const void *question, Results *results)
{
	const DcKey *ends = question;

	return dc_visit_path(engine, ends[0], ends[1], results_add_key, results);
}

static Datum
path(FunctionCallInfo fcinfo, KeyKind overload)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	DcKey ends[2];
	TableSnapshot *snap = begin_question(fcinfo, overload, ends, 2);
	Results results = results_gather(snap, gather_path, ends);

	InitMaterializedSRF(fcinfo, 0);
	for (size_t hop = 0; hop < results.count; hop++)
	{
		Datum values[] = {Int32GetDatum((int32) hop),
						  key_to_datum(results.items[hop].id, results.kind, overload)};
		bool nulls[] = {false, false};

		CHECK_FOR_INTERRUPTS();
		tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
	}
	return (Datum) 0;
}
KEY_OVERLOADS(path);

static void
add_critical(void *results, DcKey key, uint64_t stranded)
{
	results_add(results, (DcComponent){key, stranded});
}

/* Not strict: the argument that picks an overload is NULL. */
static Datum
critical(FunctionCallInfo fcinfo, KeyKind overload)
{
	Results results = {0};

	if (!PG_ARGISNULL(0))
	{
		TableSnapshot *snap = open_question(fcinfo, PG_GETARG_OID(0), overload, "");

		refuse_density(fcinfo, snap);
		results.kind = key_kind(snap);
		engine_check(
			dc_visit_critical(serve_private_engine(snap), add_critical, &results));
		serve_done(snap);
	}
	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(critical);
