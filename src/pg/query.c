/*
 * query.c
 *	  The SQL functions that ask about connectivity.
 *
 * Each question has one body, which is told the kind of key that its overload takes and
 * returns.  The short forms lack the first argument.  Sets are gathered in flat memory
 * and stored only after the engine is released, so that others wait as little as they
 * can.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "access.h"
#include "compat.h"
#include "default.h"
#include "serve.h"

/* Defines the C function behind each of a question's three overloads. */
#define KEY_OVERLOAD(name, suffix, kind)                                               \
	PG_FUNCTION_INFO_V1(diskconn_##name##_##suffix);                                   \
	Datum diskconn_##name##_##suffix(PG_FUNCTION_ARGS)                                 \
	{                                                                                  \
		return name(fcinfo, kind);                                                     \
	}                                                                                  \
	extern int no_such_variable
#define KEY_OVERLOADS(name)                                                            \
	KEY_OVERLOAD(name, bigint, KEY_INTEGER);                                           \
	KEY_OVERLOAD(name, uuid, KEY_UUID);                                                \
	KEY_OVERLOAD(name, text, KEY_TEXT)

static inline KeyKind
key_kind(const View *view)
{
	return view->index->definition.key_kind;
}

static pg_noinline void
report_wrong_overload(FunctionCallInfo fcinfo, const View *view, KeyKind overload,
					  bool takes_keys)
{
	const Definition *definition = &view->index->definition;
	const char *right = key_kind_name(definition->key_kind);
	const char *extra =
		key_kind(view) == KEY_INTEGER ? "" : psprintf(", NULL::%s", right);

	ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("keys of table \"%s\" are not of type %s",
				   get_rel_name(definition->table), key_kind_name(overload)),
			errdetail("Its key is column \"%s\", of type %s.",
					  NameStr(definition->columns[ROLE_KEY].name),
					  format_type_be(definition->columns[ROLE_KEY].base_type)),
			takes_keys
				? errhint("Pass the key as %s.", right)
				: errhint("Call %s(%s%s).", get_func_name(fcinfo->flinfo->fn_oid),
						  quote_literal_cstr(relation_label(definition->table)),
						  extra));
}

/* Opens the view of a call whose last arguments are nkeys keys, and reads those. */
static inline View *
begin_question(FunctionCallInfo fcinfo, KeyKind overload, DcKey *keys, int nkeys)
{
	int first = PG_NARGS() - nkeys;
	View *view =
		access_view(fcinfo, first > 0 ? PG_GETARG_OID(0) : default_table(false));

	if (!key_overload_fits(overload, key_kind(view)))
		report_wrong_overload(fcinfo, view, overload, nkeys > 0);
	for (int i = 0; i < nkeys; i++)
		keys[i] =
			key_from_argument(PG_GETARG_DATUM(first + i), overload, key_kind(view));
	return view;
}

static inline Datum
connected(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey keys[2];
	View *view = begin_question(fcinfo, overload, keys, 2);
	bool result;

	if (!serve_connected(view, keys[0], keys[1], &result))
		PG_RETURN_NULL();
	PG_RETURN_BOOL(result);
}
KEY_OVERLOADS(connected);

static inline Datum
component(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	View *view = begin_question(fcinfo, overload, &key, 1);
	DcComponent result;

	if (!serve_component(view, key, &result))
		PG_RETURN_NULL();
	return key_to_datum(result.id, key_kind(view), overload);
}
KEY_OVERLOADS(component);

static inline Datum
component_size(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	View *view = begin_question(fcinfo, overload, &key, 1);
	DcComponent result;

	if (!serve_component(view, key, &result))
		PG_RETURN_NULL();
	PG_RETURN_INT64((int64) result.size);
}
KEY_OVERLOADS(component_size);

PG_FUNCTION_INFO_V1(diskconn_component_count);

Datum
diskconn_component_count(PG_FUNCTION_ARGS)
{
	View *view = access_view(fcinfo, PG_GETARG_OID(0));
	DcStats stats;

	engine_check(dc_get_stats(serve_engine(view), &stats));
	serve_done(view);
	PG_RETURN_INT64((int64) stats.components);
}

/* The rows of a result: a key, and perhaps a size. */
typedef struct Results
{
	KeyKind kind;
	DcComponent *items;
	size_t count;
	size_t capacity;
} Results;

static Results
results_create(const View *view)
{
	Results results = {.kind = key_kind(view), .capacity = 64};

	results.items = palloc(results.capacity * sizeof(DcComponent));
	return results;
}

static void
results_add(void *arg, DcComponent item)
{
	Results *results = arg;

	if (results->count == results->capacity)
	{
		results->capacity *= 2;
		results->items =
			repalloc_huge(results->items, results->capacity * sizeof(DcComponent));
	}
	item.id = key_copy(item.id, results->kind);
	results->items[results->count++] = item;
}

static void
results_add_key(void *arg, DcKey key)
{
	results_add(arg, (DcComponent){.id = key});
}

static Datum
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

static Datum
members(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	View *view = begin_question(fcinfo, overload, &key, 1);
	Results results = results_create(view);

	engine_found(dc_visit_members(serve_engine(view), key, results_add_key, &results));
	serve_done(view);
	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(members);

/* Not strict, since the argument that picks an overload is NULL. */
static Datum
components(FunctionCallInfo fcinfo, KeyKind overload)
{
	Results results = {0};

	if (!PG_ARGISNULL(0))
	{
		View *view = begin_question(fcinfo, overload, NULL, 0);

		results = results_create(view);
		engine_check(dc_visit_components(serve_engine(view), results_add, &results));
		serve_done(view);
	}
	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(components);
