/*
 * components.c
 *	  The SQL functions that ask about connectivity.
 */
#include "postgres.h"

#include "pg/sql/question.h"

static inline Datum
connected(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey keys[2];
	TableSnapshot *snap = begin_question(fcinfo, overload, keys, 2);
	bool result;

	if (!serve_connected(snap, keys[0], keys[1], &result))
		PG_RETURN_NULL();
	PG_RETURN_BOOL(result);
}
KEY_OVERLOADS(connected);

static inline Datum
component(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	TableSnapshot *snap = begin_question(fcinfo, overload, &key, 1);
	DcComponent result;

	if (!serve_component(snap, key, &result))
		PG_RETURN_NULL();
	return key_to_datum(result.id, key_kind(snap), overload);
}
KEY_OVERLOADS(component);

static inline Datum
component_size(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	TableSnapshot *snap = begin_question(fcinfo, overload, &key, 1);
	DcComponent result;

	if (!serve_component(snap, key, &result))
		PG_RETURN_NULL();
	PG_RETURN_INT64((int64) result.size);
}
KEY_OVERLOADS(component_size);

PG_FUNCTION_INFO_V1(diskconn_component_count);

Datum
diskconn_component_count(PG_FUNCTION_ARGS)
{
	TableSnapshot *snap = call_site_snapshot(fcinfo, PG_GETARG_OID(0));

	PG_RETURN_INT64((int64) serve_stats(snap).components);
}

static DcStatus
gather_members(DcEngine *engine, const void *key, Results *results)
{
	return dc_visit_members(engine, *(const DcKey *) key, results_add_key, results);
}

static Datum
members(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	TableSnapshot *snap = begin_question(fcinfo, overload, &key, 1);
	Results results = results_gather(snap, gather_members, &key);

	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(members);

static DcStatus
gather_components(DcEngine *engine, const void *unused, Results *results)
{
	return dc_visit_components(engine, results_add, results);
}

/* Not strict, since the argument that picks an overload is NULL. */
static Datum
components(FunctionCallInfo fcinfo, KeyKind overload)
{
	Results results = {0};

	if (!PG_ARGISNULL(0))
		results = results_gather(open_question(fcinfo, PG_GETARG_OID(0), overload, ""),
								 gather_components, NULL);
	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(components);
