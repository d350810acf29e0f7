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

#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "catalog.h"
#include "location.h"
#include "spheroid.h"

#define WGS84_SEMI_MAJOR 6378137.0
#define WGS84_INVERSE_FLATTENING 298.257223563

/* PROJ's objects are malloc'd, so nothing between these two calls may throw. */
static PJ *
replace(PJ *old, PJ *new)
{
	proj_destroy(old);
	return new;
}

/* Strips what says nothing of the horizontal axes: heights and datum shifts. */
static PJ *
horizontal_part(PJ_CONTEXT *context, PJ *crs)
{
	while (crs != NULL)
	{
		if (proj_get_type(crs) == PJ_TYPE_BOUND_CRS)
			crs = replace(crs, proj_get_source_crs(context, crs));
		else if (proj_get_type(crs) == PJ_TYPE_COMPOUND_CRS)
			crs = replace(crs, proj_crs_get_sub_crs(context, crs, 0));
		else
			break;
	}
	return crs;
}

/* False if PROJ does not understand the description. */
static bool
read_description(const char *description, DcMetric *metric)
{
	PJ_CONTEXT *context = proj_context_create();
	bool understood;
	PJ *object;

	if (context == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	proj_log_level(context, PJ_LOG_NONE);
	object = horizontal_part(context, proj_create(context, description));
	understood = object != NULL && proj_is_crs(object);
	if (understood && (proj_get_type(object) == PJ_TYPE_GEOGRAPHIC_2D_CRS ||
					   proj_get_type(object) == PJ_TYPE_GEOGRAPHIC_3D_CRS))
	{
		object = replace(object, proj_get_ellipsoid(context, object));
		metric->geodesic = object != NULL && proj_ellipsoid_get_parameters(
												 context, object, &metric->semi_major,
												 &metric->semi_minor, NULL, NULL);
	}
	proj_destroy(object);
	proj_context_destroy(context);
	return understood;
}

static void
read_spatial_ref_sys(int32 srid, DcMetric *metric)
{
	const char *schema = get_namespace_name(extension_schema("postgis"));
	const char *query =
		psprintf("SELECT pg_catalog.concat(auth_name, ':', auth_srid), srtext, "
				 "pg_catalog.concat(proj4text, ' +type=crs') "
				 "FROM %s WHERE srid OPERATOR(pg_catalog.=) $1",
				 quote_qualified_identifier(schema, "spatial_ref_sys"));
	Oid type = INT4OID;
	Datum value = Int32GetDatum(srid);

	SPI_connect();
	if (SPI_execute_with_args(query, 1, &type, &value, NULL, true, 1) != SPI_OK_SELECT)
		elog(ERROR, "could not read spatial_ref_sys");
	for (int i = 1; SPI_processed > 0 && i <= SPI_tuptable->tupdesc->natts; i++)
	{
		const char *description =
			SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, i);

		if (description != NULL && read_description(description, metric))
			break;
	}
	SPI_finish();
}

/*
 * Sets the geodesic metric of a longitude/latitude SRID and returns true, or else sets
 * the planar one.  SRID_WGS84 works without PostGIS.
 */
bool
spheroid_of_srid(int32 srid, DcMetric *metric)
{
	*metric = (DcMetric){.geodesic = false};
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
