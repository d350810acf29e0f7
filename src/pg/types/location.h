/*
 * location.h
 *	  Reading coordinates out of SQL values.
 */
#ifndef DISKCONN_PG_LOCATION_H
#define DISKCONN_PG_LOCATION_H

#define SRID_NONE 0
#define SRID_WGS84 4326

/* On the globe, no SRID means WGS 84, as in a cast to geography. */
static inline int32
effective_srid(int32 srid, bool geodesic)
{
	return geodesic && srid == SRID_NONE ? SRID_WGS84 : srid;
}

typedef enum LocationKind
{
	LOCATION_POINT,
	LOCATION_GEOMETRY,
	LOCATION_GEOGRAPHY
} LocationKind;

typedef struct LocationType
{
	LocationKind kind;
	int32 srid;         /* that the type modifier demands, or SRID_NONE */
	bool admits_points; /* the type modifier does */
	Oid send_function;
} LocationType;

typedef enum LocationShape
{
	SHAPE_POINT,
	SHAPE_EMPTY,
	SHAPE_OTHER
} LocationShape;

typedef struct Location
{
	LocationShape shape;
	int32 srid;
	double x; /* if a point */
	double y;
	const char *shape_name; /* if neither a point nor empty */
} Location;

/* False if values of this type, which may be a domain, are not locations. */
extern bool location_type_lookup(Oid type, int32 typmod, LocationType *result);

/*
 * Reads any value of a location type.  May leave garbage in the current memory context.
 */
extern Location location_from_datum(Datum value, const LocationType *type);

/* Whether number_from_datum() takes this type, which is no domain. */
extern bool is_number_type(Oid base_type);

/* Reads a number as a cast to float8 would, except that overflow gives infinity. */
extern double number_from_datum(Datum value, Oid base_type);

#endif
