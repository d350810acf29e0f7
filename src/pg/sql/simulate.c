/*
 * simulate.c
 *	  The SQL functions that play out a list of removals.
 *
 * Both take time in proportion to the table, so they work on private engines.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/base/compat.h"
#include "pg/sql/question.h"
#include "pg/types/instant.h"

/* The argument "remove".  The engine sees only the elements that are not NULL. */
typedef struct Removals
{
	int count;
	bool *nulls;

	size_t nkeys;
	DcKey *keys;
	int *places; /* of the keys among the elements */
} Removals;

static void *
allocate_array(size_t count, size_t size)
{
	return MemoryContextAllocHuge(CurrentMemoryContext, count * size);
}

/*
 * An untyped parameter would fit all three array types equally, so there is a fourth
 * overload, for which the server prefers text.
 */
static ArrayType *
array_argument(FunctionCallInfo fcinfo, int argument)
{
	Datum value = PG_GETARG_DATUM(argument);

	if (!type_is_array_domain(get_fn_expr_argtype(fcinfo->flinfo, argument)))
		value = OidInputFunctionCall(F_ARRAY_IN, text_to_cstring(DatumGetTextPP(value)),
									 TEXTOID, -1);
	return DatumGetArrayTypeP(value);
}

static Removals
read_removals(FunctionCallInfo fcinfo, int argument, KeyKind overload, KeyKind kind)
{
	ArrayType *array = array_argument(fcinfo, argument);
	Removals removals = {0};
	Datum *elements;
	int16 length;
	bool by_value;
	char alignment;

	get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
	deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment,
					  &elements, &removals.nulls, &removals.count);
	removals.keys = allocate_array(removals.count, sizeof(DcKey));
	removals.places = allocate_array(removals.count, sizeof(int));
	for (int i = 0; i < removals.count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (removals.nulls[i])
			continue;
		removals.places[removals.nkeys] = i;
		removals.keys[removals.nkeys++] =
			key_from_argument(elements[i], overload, kind);
	}
	return removals;
}

static Datum
simulate(FunctionCallInfo fcinfo, KeyKind overload)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	TableSnapshot *snap = open_question(fcinfo, PG_GETARG_OID(0), overload, NULL);
	Removals removals = read_removals(fcinfo, 1, overload, key_kind(snap));
	DcStep *states = allocate_array(removals.nkeys + 1, sizeof(DcStep));
	size_t done = 0;

	refuse_density(fcinfo, snap);
	engine_check(dc_simulate_removal(serve_private_engine(snap), removals.keys,
									 removals.nkeys, states));
	serve_done(snap);

	InitMaterializedSRF(fcinfo, 0);
	for (int i = 0; i < removals.count; i++)
	{
		const DcStep *state = &states[done += !removals.nulls[i]];
		Datum key = removals.nulls[i] ? 0
									  : key_to_datum(removals.keys[done - 1],
													 key_kind(snap), overload);
		Datum values[] = {Int32GetDatum(i + 1), key,
						  Int64GetDatum((int64) state->components),
						  Int64GetDatum((int64) state->largest)};
		bool nulls[] = {false, removals.nulls[i], false, false};

		CHECK_FOR_INTERRUPTS();
		tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
	}
	return (Datum) 0;
}
KEY_OVERLOADS(simulate);

static int32
srid_of(const Definition *definition)
{
	return effective_srid(definition->srid, definition->metric.geodesic);
}

static const char *
describe_space(const Definition *definition)
{
	return psprintf("\"%s\" is %s with SRID %d", get_rel_name(definition->table),
					definition->metric.geodesic ? "geodesic" : "planar",
					srid_of(definition));
}

static void
check_same_space(const Definition *a, const Definition *b, bool any_srid)
{
	bool same_srid = srid_of(a) == srid_of(b) &&
					 a->metric.semi_major == b->metric.semi_major &&
					 a->metric.semi_minor == b->metric.semi_minor;

	if (a->metric.geodesic != b->metric.geodesic || !(same_srid || any_srid))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the two tables do not measure distance alike"),
			errdetail("Table %s, and table %s.", describe_space(a), describe_space(b)),
			errhint("Index both with one metric, SRID and spheroid."));
}

/* These two hash and compare alike. */
static Oid
varchar_as_text(Oid type)
{
	return type == VARCHAROID ? TEXTOID : type;
}

static void
check_same_groups(const Definition *a, const Definition *b)
{
	const IndexedColumn *first = &a->columns[ROLE_GROUP];
	const IndexedColumn *second = &b->columns[ROLE_GROUP];

	if (definition_has(a, ROLE_GROUP) && definition_has(b, ROLE_GROUP) &&
		(varchar_as_text(first->base_type) != varchar_as_text(second->base_type) ||
		 first->collation != second->collation))
		ereport(
			ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("the groups of the two tables cannot be compared"),
			errdetail(
				"Column \"%s\" of table \"%s\" and column \"%s\" of table \"%s\" differ in type or collation.",
				NameStr(first->name), get_rel_name(a->table), NameStr(second->name),
				get_rel_name(b->table)),
			errhint("Group both by columns of one type, or only one of them."));
}

static void
check_same_gap(const Definition *a, const Definition *b)
{
	if (a->metric.timed && b->metric.timed && a->metric.max_gap != b->metric.max_gap)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the two tables do not measure time alike"),
			errdetail("The max_gap of \"%s\" is %s, and that of \"%s\" is %s.",
					  get_rel_name(a->table), gap_to_cstring(a->metric.max_gap),
					  get_rel_name(b->table), gap_to_cstring(b->metric.max_gap)),
			errhint("Index both with one max_gap, or only one of them with a time."));
}

static void
add_revealed(void *results, size_t step, DcKey client)
{
	results_add(results, (DcComponent){client, step});
}

/* The hint of open_question() might fit only one of the two tables. */
static TableSnapshot *
open_either(FunctionCallInfo fcinfo, Oid table, KeyKind overload)
{
	TableSnapshot *snap = call_site_snapshot(fcinfo, table);

	if (!key_overload_fits(overload, key_kind(snap)))
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("keys of table \"%s\" are not of type %s", get_rel_name(table),
					   key_kind_name(overload)),
				errhint("Pass the keys as text[], which serves tables with any keys."));
	return snap;
}

static void
gather_revealed(TableSnapshot *cover, TableSnapshot *clients, const Removals *removals,
				Results *results)
{
	DcEngine *engine = serve_private_engine(cover);

	engine_check(dc_visit_revealed(
		engine, clients == cover ? engine : serve_private_engine(clients),
		removals->keys, removals->nkeys, add_revealed, results));
	serve_done(cover);
	if (clients != cover)
		serve_done(clients);
}

static Datum
revealed(FunctionCallInfo fcinfo, KeyKind overload)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	TableSnapshot *cover = open_either(fcinfo, PG_GETARG_OID(0), overload);
	TableSnapshot *clients = PG_GETARG_OID(1) == PG_GETARG_OID(0)
								 ? cover
								 : open_either(fcinfo, PG_GETARG_OID(1), overload);
	Removals removals = read_removals(fcinfo, 2, overload, key_kind(cover));
	Results results = {.kind = key_kind(clients)};
	bool any_srid = awaits_srid(cover) || awaits_srid(clients);

	check_same_space(&cover->indexed->definition, &clients->indexed->definition,
					 any_srid);
	check_same_groups(&cover->indexed->definition, &clients->indexed->definition);
	check_same_gap(&cover->indexed->definition, &clients->indexed->definition);
	if (!any_srid)
		gather_revealed(cover, clients, &removals, &results);

	InitMaterializedSRF(fcinfo, 0);
	for (size_t i = 0; i < results.count; i++)
	{
		size_t step = results.items[i].size;
		Datum values[] = {Int32GetDatum(removals.places[step] + 1),
						  key_to_datum(removals.keys[step], key_kind(cover), overload),
						  key_to_datum(results.items[i].id, results.kind, overload)};
		bool nulls[] = {false, false, false};

		CHECK_FOR_INTERRUPTS();
		tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
	}
	return (Datum) 0;
}
KEY_OVERLOADS(revealed);
