/*
 * spheroid.c
 *	  Which SRIDs are longitude and latitude, and on what spheroid.
 *
 * To agree with ST_DWithin we ask as PostGIS does: spatial_ref_sys offers up to three
 * descriptions of an SRID, and the first that PROJ understands counts.  That can take
 * tens of milliseconds, so an index keeps the answer in its definition.
 */
#include "postgres.h"

#include <proj.h>

#include "access/genam.h"
#include "access/table.h"
#include "executor/spi.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "pg/base/engine_status.h"
#include "pg/base/extension.h"
#include "pg/types/location.h"
#include "pg/types/spheroid.h"

#define WGS84_SEMI_MAJOR 6378137.0
#define WGS84_INVERSE_FLATTENING 298.257223563

/* PROJ's objects are malloc'd, so nothing between these two calls may throw. */
static PJ *
replace(PJ *old, PJ *new)
{
	DC_PROJ(proj_destroy)(old);
	return new;
}

/* Strips what says nothing of the horizontal axes: heights and datum shifts. */
static PJ *
horizontal_part(PJ_CONTEXT *context, PJ *crs)
{
	while (crs != NULL)
	{
		if (DC_PROJ(proj_get_type)(crs) == PJ_TYPE_BOUND_CRS)
			crs = replace(crs, DC_PROJ(proj_get_source_crs)(context, crs));
		else if (DC_PROJ(proj_get_type)(crs) == PJ_TYPE_COMPOUND_CRS)
			crs = replace(crs, DC_PROJ(proj_crs_get_sub_crs)(context, crs, 0));
		else
			break;
	}
	return crs;
}

/* False if PROJ does not understand the description. */
static bool
read_description(const char *description, DcMetric *metric)
{
	PJ_CONTEXT *context;
	bool understood;
	PJ *object;

	if (dc_load_proj() != NULL)
		report_engine_failure(DC_NO_PROJ);
	context = DC_PROJ(proj_context_create)();
	if (context == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	DC_PROJ(proj_log_level)(context, PJ_LOG_NONE);
	object = horizontal_part(context, DC_PROJ(proj_create)(context, description));
	understood = object != NULL && DC_PROJ(proj_is_crs)(object);
	if (understood && (DC_PROJ(proj_get_type)(object) == PJ_TYPE_GEOGRAPHIC_2D_CRS ||
					   DC_PROJ(proj_get_type)(object) == PJ_TYPE_GEOGRAPHIC_3D_CRS))
	{
		object = replace(object, DC_PROJ(proj_get_ellipsoid)(context, object));
		metric->geodesic = object != NULL && DC_PROJ(proj_ellipsoid_get_parameters)(
												 context, object, &metric->semi_major,
												 &metric->semi_minor, NULL, NULL);
	}
	DC_PROJ(proj_destroy)(object);
	DC_PROJ(proj_context_destroy)(context);
	return understood;
}

/* The empty string for NULL. */
static char *
column_text(HeapTuple tuple, TupleDesc descriptor, const char *name)
{
	char *value = SPI_getvalue(tuple, descriptor, SPI_fnumber(descriptor, name));

	return value != NULL ? value : pstrdup("");
}

/* Below SQL, since a writer may lack the right to use PostGIS's schema. */
static void
read_spatial_ref_sys(int32 srid, DcMetric *metric)
{
	Oid relid = get_relname_relid("spatial_ref_sys", extension_schema("postgis"));
	Relation relation = table_open(relid, AccessShareLock);
	TupleDesc descriptor = RelationGetDescr(relation);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, get_attnum(relid, "srid"), BTEqualStrategyNumber, F_INT4EQ,
				Int32GetDatum(srid));
	scan = systable_beginscan(relation, InvalidOid, false, SnapshotSelf, 1, &key);
	tuple = systable_getnext(scan);
	if (HeapTupleIsValid(tuple))
	{
		const char *descriptions[] = {
			psprintf("%s:%s", column_text(tuple, descriptor, "auth_name"),
					 column_text(tuple, descriptor, "auth_srid")),
			column_text(tuple, descriptor, "srtext"),
			psprintf("%s +type=crs", column_text(tuple, descriptor, "proj4text"))};

		for (size_t i = 0; i < lengthof(descriptions); i++)
		{
			if (strlen(descriptions[i]) > 1 &&
				read_description(descriptions[i], metric))
				break;
		}
	}
	systable_endscan(scan);
	table_close(relation, AccessShareLock);
}

bool
spheroid_of_srid(int32 srid, DcMetric *metric)
{
	*metric = (DcMetric){.timed = metric->timed, .max_gap = metric->max_gap};
	if (srid == SRID_WGS84)
	{
		metric->geodesic = true;
		metric->semi_major = WGS84_SEMI_MAJOR;
		metric->semi_minor = WGS84_SEMI_MAJOR * (1 - 1 / WGS84_INVERSE_FLATTENING);
	}
	else if (srid != SRID_NONE)
		read_spatial_ref_sys(srid, metric);
	return metric->geodesic;
}
