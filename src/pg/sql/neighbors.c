/*
 * explain.c
 *	  The SQL functions that show how rows, and new disks, are connected.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "question.h"
#include "row.h"

static DcStatus
gather_neighbors(DcEngine *engine, const void *key, Results *results)
{
	return dc_visit_neighbors(engine, *(const DcKey *) key, results_add_key, results);
}

static Datum
neighbors(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	View *view = begin_question(fcinfo, overload, &key, 1);
	Results results = results_gather(view, gather_neighbors, &key);

	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(neighbors);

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
	View *view = begin_question(fcinfo, overload, ends, 2);
	Results results = results_gather(view, gather_path, ends);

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

/* Like the two below, not strict: the argument that picks an overload is NULL. */
static Datum
critical(FunctionCallInfo fcinfo, KeyKind overload)
{
	Results results = {0};

	if (!PG_ARGISNULL(0))
	{
		View *view = open_question(fcinfo, PG_GETARG_OID(0), overload, "");

		results.kind = key_kind(view);
		engine_check(
			dc_visit_critical(serve_private_engine(view), add_critical, &results));
		serve_done(view);
	}
	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(critical);

static void
check_location_type(const Definition *definition, Oid given)
{
	Oid wanted = definition_has(definition, ROLE_LOCATION)
					 ? definition->columns[ROLE_LOCATION].base_type
					 : POINTOID;

	if (given != wanted && getBaseType(given) != wanted)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("locations of table \"%s\" are not of type %s",
					   get_rel_name(definition->table), format_type_be(given)),
				errhint("Pass the location as %s.", format_type_be(wanted)));
}

/* Opens a call of (tbl, location, radius).  NULL if the disk can touch nothing. */
static View *
begin_disk_question(FunctionCallInfo fcinfo, KeyKind overload, DcDisk *disk)
{
	const Definition *definition;
	Location location;
	View *view;

	if (PG_ARGISNULL(0))
		return NULL;
	view = open_question(fcinfo, PG_GETARG_OID(0), overload, ", location, radius");
	definition = &view->index->definition;
	check_location_type(definition, get_fn_expr_argtype(fcinfo->flinfo, 1));
	if (PG_ARGISNULL(1) || PG_ARGISNULL(2))
		return NULL;

	location = location_from_datum(PG_GETARG_DATUM(1), &definition->location_type);
	*disk = disk_from_arguments(&location, PG_GETARG_FLOAT8(2), &definition->metric);
	if (location.shape == SHAPE_EMPTY)
		return NULL;
	if (srid_fits(definition, location.srid))
		return view;
	if (awaits_srid(view))
		return NULL;
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("invalid location"),
			errdetail("It has SRID %d, but the index on table \"%s\" has SRID %d.",
					  location.srid, get_rel_name(definition->table), definition->srid),
			errhint("Convert the value with ST_Transform() or ST_SetSRID()."));
}

static DcStatus
gather_touching(DcEngine *engine, const void *disk, Results *results)
{
	return dc_visit_touching(engine, *(const DcDisk *) disk, results_add, results);
}

static Datum
touching(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcDisk disk;
	View *view = begin_disk_question(fcinfo, overload, &disk);
	Results results =
		view != NULL ? results_gather(view, gather_touching, &disk) : (Results){0};

	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(touching);

static Datum
sample(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcDisk disk;
	View *view = begin_disk_question(fcinfo, overload, &disk);
	uint64 seed;
	DcKey key;
	Datum result = 0;

	if (view == NULL)
		PG_RETURN_NULL();

	/* This is random(), the only way to the generator that setseed() sets. */
	seed = (uint64) (DatumGetFloat8(DirectFunctionCall1(drandom, 0)) * 0x1p53);
	fcinfo->isnull =
		!engine_found(dc_sample_touching(serve_engine(view), disk, seed, &key));
	if (!fcinfo->isnull)
		result = key_to_datum(key, key_kind(view), overload);
	serve_done(view);
	return result;
}
KEY_OVERLOADS(sample);
