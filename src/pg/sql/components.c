/*
 * components.c
 *	  The SQL functions that ask about connectivity.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "pg/catalog/privilege.h"
#include "pg/sql/question.h"

static inline Datum
connected(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey keys[2];
	TableSnapshot *snap = begin_question(fcinfo, overload, keys, 2);
	bool result;

	if (!ask_connected(snap, keys[0], keys[1], &result))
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

	if (!ask_component(snap, key, &result))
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

	if (!ask_component(snap, key, &result))
		PG_RETURN_NULL();
	PG_RETURN_INT64((int64) result.size);
}
KEY_OVERLOADS(component_size);

static Datum
is_core(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	TableSnapshot *snap = begin_question(fcinfo, overload, &key, 1);
	bool core;

	fcinfo->isnull = !engine_found(dc_is_core(serve_engine(snap), key, &core));
	serve_done(snap);
	PG_RETURN_BOOL(core);
}
KEY_OVERLOADS(is_core);

PG_FUNCTION_INFO_V1(diskconn_component_count);

Datum
diskconn_component_count(PG_FUNCTION_ARGS)
{
	TableSnapshot *snap = call_site_snapshot(fcinfo, PG_GETARG_OID(0));

	PG_RETURN_INT64((int64) ask_stats(snap).components);
}

static DcStatus
gather_members(DcEngine *engine, const void *key, Results *results)
{
	return dc_visit_members(engine, *(const DcKey *) key, results_add_key, results);
}

static Results
list_members(TableSnapshot *snap, DcKey key)
{
	Results results = {.kind = key_kind(snap)};

	if (snap->shards == NIL)
		return results_gather(snap, gather_members, &key);
	shards_visit_members(snap, key, results_add_key, &results);
	return results;
}

static Datum
members(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	TableSnapshot *snap = begin_question(fcinfo, overload, &key, 1);
	Results results = list_members(snap, key);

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
	TableSnapshot *snap =
		PG_ARGISNULL(0) ? NULL : open_question(fcinfo, PG_GETARG_OID(0), overload, "");
	Results results = {.kind = snap != NULL ? key_kind(snap) : overload};

	if (snap != NULL && snap->shards != NIL)
		shards_visit_components(snap, results_add, &results);
	else if (snap != NULL)
		results = results_gather(snap, gather_components, NULL);
	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(components);

/* The functions below stand in for others in plans, and go by their privileges. */
static TableSnapshot *
open_stand_in(FunctionCallInfo fcinfo, Oid original, KeyKind overload)
{
	Oid table = PG_GETARG_OID(0);

	if (fcinfo->flinfo->fn_extra == NULL)
		check_may_execute(original);
	return open_question(fcinfo, table == DEFAULT_TABLE ? default_table(false) : table,
						 overload, NULL);
}

static inline DcKey
integer_argument(FunctionCallInfo fcinfo, int n, KeyKind kind)
{
	Oid type = get_fn_expr_argtype(fcinfo->flinfo, n);
	DcKey key;

	if (type != INT2OID && type != INT4OID && type != INT8OID)
		type = getBaseType(type);
	if (type != INT2OID && type != INT4OID && type != INT8OID)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("dc_connected_keys() takes only integers"));
	key = key_from_datum(PG_GETARG_DATUM(n), KEY_INTEGER, type);
	return kind == KEY_INTEGER
			   ? key
			   : key_from_argument(Int64GetDatum(key.integer), KEY_INTEGER, kind);
}

PG_FUNCTION_INFO_V1(diskconn_connected_keys);

Datum
diskconn_connected_keys(PG_FUNCTION_ARGS)
{
	TableSnapshot *snap =
		open_stand_in(fcinfo, extension_objects()->connected_function, KEY_INTEGER);
	bool result;

	if (!ask_connected(snap, integer_argument(fcinfo, 1, key_kind(snap)),
					   integer_argument(fcinfo, 2, key_kind(snap)), &result))
		PG_RETURN_NULL();
	PG_RETURN_BOOL(result);
}

static Datum
member_array(FunctionCallInfo fcinfo, KeyKind overload)
{
	TableSnapshot *snap = open_stand_in(
		fcinfo, extension_objects()->members_functions[overload], overload);
	DcKey key = key_from_argument(PG_GETARG_DATUM(1), overload, key_kind(snap));
	Results results = list_members(snap, key);
	ArrayBuildState *array =
		initArrayResult(key_kind_type(overload), CurrentMemoryContext, true);

	for (size_t i = 0; i < results.count; i++)
		accumArrayResult(array,
						 key_to_datum(results.items[i].id, results.kind, overload),
						 false, key_kind_type(overload), CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}
KEY_OVERLOADS(member_array);
