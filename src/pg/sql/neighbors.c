/*
 * neighbors.c
 *	  The SQL functions that show what touches a row, or a new disk.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/base/compat.h"
#include "pg/row/decode.h"
#include "pg/sql/question.h"

static DcStatus
gather_neighbors(DcEngine *engine, const void *key, Results *results)
{
	return dc_visit_neighbors(engine, *(const DcKey *) key, results_add_key, results);
}

static Datum
neighbors(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcKey key;
	TableSnapshot *snap = begin_question(fcinfo, overload, &key, 1);
	Results results = {.kind = key_kind(snap)};

	if (snap->shards != NIL)
		shards_visit_neighbors(snap, key, results_add_key, &results);
	else
		results = results_gather(snap, gather_neighbors, &key);
	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(neighbors);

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
static TableSnapshot *
begin_disk_question(FunctionCallInfo fcinfo, KeyKind overload, DcDisk *disk)
{
	const Definition *definition;
	Location location;
	TableSnapshot *snap;

	if (PG_ARGISNULL(0))
		return NULL;
	snap = open_question(fcinfo, PG_GETARG_OID(0), overload, ", location, radius");
	definition = &snap->indexed->definition;
	check_location_type(definition, get_fn_expr_argtype(fcinfo->flinfo, 1));
	if (PG_ARGISNULL(1) || PG_ARGISNULL(2))
		return NULL;

	location = location_from_datum(PG_GETARG_DATUM(1), &definition->location_type);
	*disk = disk_from_arguments(&location, PG_GETARG_FLOAT8(2), 0, &definition->metric);
	if (location.shape == SHAPE_EMPTY)
		return NULL;
	if (srid_fits(definition, location.srid))
		return snap;
	if (awaits_srid(snap))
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

/* Like the next, not strict: the argument that picks an overload is NULL. */
static Datum
touching(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcDisk disk;
	TableSnapshot *snap = begin_disk_question(fcinfo, overload, &disk);
	Results results = {.kind = snap != NULL ? key_kind(snap) : overload};

	if (snap != NULL && snap->shards != NIL)
		shards_visit_touching(snap, disk, results_add, &results);
	else if (snap != NULL)
		results = results_gather_from(snap, serve_engine_for_any_group(snap),
									  gather_touching, &disk);
	return results_return(fcinfo, &results, overload);
}
KEY_OVERLOADS(touching);

static Datum
sample(FunctionCallInfo fcinfo, KeyKind overload)
{
	DcDisk disk;
	TableSnapshot *snap = begin_disk_question(fcinfo, overload, &disk);
	uint64 seed;
	DcKey key;
	Datum result = 0;

	if (snap == NULL)
		PG_RETURN_NULL();

	/* This is random(), the only way to the generator that setseed() sets. */
	seed = (uint64) (DatumGetFloat8(DirectFunctionCall1(drandom, 0)) * 0x1p53);
	fcinfo->isnull = !engine_found(
		dc_sample_touching(serve_engine_for_any_group(snap), disk, seed, &key));
	if (!fcinfo->isnull)
		result = key_to_datum(key, key_kind(snap), overload);
	serve_done(snap);
	return result;
}
KEY_OVERLOADS(sample);
