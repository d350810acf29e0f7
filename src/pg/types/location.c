/*
 * location.c
 *	  Reading coordinates out of SQL values.
 *
 * PostGIS is optional, so we use none of its headers or symbols.  Its values are read
 * as the extended WKB that their type's send function produces.  That takes a few
 * hundred nanoseconds, too long for a build, so a bare point is read straight from its
 * stored form, which is versioned because it lives on disk.  Anything unfamiliar there
 * takes the long way.  Z and M are ignored.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/dependency.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "port/pg_bswap.h"
#include "utils/builtins.h"
#include "utils/geo_decls.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/base/compat.h"
#include "pg/types/location.h"

#define WKB_POINT 1
#define WKB_MULTIPOINT 4
#define WKB_COLLECTION 7
#define WKB_HAS_SRID 0x20000000
#define WKB_TYPE_MASK 0x0FFFFFFF

/* What follows the varlena header of a stored point that has no bounding box. */
typedef struct StoredPoint
{
	uint8 srid[3]; /* 21 bits, the highest first */
	uint8 flags;
	uint32 type;
	uint32 npoints; /* 0 or 1; the coordinates follow */
} StoredPoint;

/* Z, M, geodetic and format 2: the flags that move nothing we read. */
#define STORED_HARMLESS_FLAGS (0x01 | 0x02 | 0x08 | 0x40)

/* A type modifier holds the SRID in bits 8 to 27; bit 28 makes it negative. */
static int32
typmod_srid(int32 typmod)
{
	if (typmod < 0 || (typmod & 0x10000000) != 0)
		return SRID_NONE;
	return (typmod & 0x0FFFFF00) >> 8;
}

/* Bits 2 to 7 are the shape, or 0 for any. */
static bool
typmod_admits_points(int32 typmod)
{
	int shape = typmod < 0 ? 0 : (typmod & 0xFC) >> 2;

	return shape == 0 || shape == WKB_POINT || shape == WKB_MULTIPOINT;
}

static bool
belongs_to_postgis(Oid type)
{
	Oid postgis = get_extension_oid("postgis", true);

	return OidIsValid(postgis) && getExtensionOfObject(TypeRelationId, type) == postgis;
}

bool
location_type_lookup(Oid type, int32 typmod, LocationType *result)
{
	HeapTuple tuple;
	Form_pg_type form;
	bool geography;
	bool spatial;

	type = getBaseTypeAndTypmod(type, &typmod);
	*result = (LocationType){
		.kind = LOCATION_POINT, .srid = SRID_NONE, .admits_points = true};
	if (type == POINTOID)
		return true;

	tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", type);
	form = (Form_pg_type) GETSTRUCT(tuple);
	geography = namestrcmp(&form->typname, "geography") == 0;
	spatial = geography || namestrcmp(&form->typname, "geometry") == 0;
	result->kind = geography ? LOCATION_GEOGRAPHY : LOCATION_GEOMETRY;
	result->srid = typmod_srid(typmod);
	result->admits_points = typmod_admits_points(typmod);
	result->send_function = form->typsend;
	ReleaseSysCache(tuple);

	return spatial && belongs_to_postgis(type);
}

static bool
read_stored_point(const struct varlena *value, Location *location)
{
	const char *data = VARDATA_ANY(value);
	size_t length = VARSIZE_ANY_EXHDR(value);
	StoredPoint header;

	if (length < sizeof(header))
		return false;
	memcpy(&header, data, sizeof(header));
	if ((header.flags & ~STORED_HARMLESS_FLAGS) != 0 || header.type != WKB_POINT ||
		header.npoints != 1 || header.srid[0] >= 0x10 ||
		length < sizeof(header) + 2 * sizeof(double))
		return false;

	location->shape = SHAPE_POINT;
	location->srid = header.srid[0] << 16 | header.srid[1] << 8 | header.srid[2];
	memcpy(&location->x, data + sizeof(header), sizeof(double));
	memcpy(&location->y, data + sizeof(header) + sizeof(double), sizeof(double));
	return true;
}

typedef struct WkbCursor
{
	const char *next;
	const char *end;
	bool swapped; /* not in this machine's byte order */
} WkbCursor;

static void
wkb_read(WkbCursor *cursor, void *result, size_t size)
{
	char *bytes = result;

	if ((size_t) (cursor->end - cursor->next) < size)
		elog(ERROR, "PostGIS sent truncated WKB");
	for (size_t i = 0; i < size; i++)
		bytes[i] = cursor->next[cursor->swapped ? size - 1 - i : i];
	cursor->next += size;
}

/* Returns the geometry's type. */
static uint32
wkb_read_header(WkbCursor *cursor, int32 *srid)
{
	bool native_little_endian = pg_hton16(1) != 1;
	uint8 little_endian;
	uint32 type;

	wkb_read(cursor, &little_endian, sizeof(little_endian));
	cursor->swapped = (little_endian != 0) != native_little_endian;
	wkb_read(cursor, &type, sizeof(type));
	if ((type & WKB_HAS_SRID) != 0)
		wkb_read(cursor, srid, sizeof(*srid));
	return type & WKB_TYPE_MASK;
}

static const char *
wkb_shape_name(uint32 type)
{
	static const char *const names[] = {
		[2] = "LINESTRING",      [3] = "POLYGON",      [4] = "MULTIPOINT",
		[5] = "MULTILINESTRING", [6] = "MULTIPOLYGON", [7] = "GEOMETRYCOLLECTION"};

	return type > WKB_POINT && type <= WKB_COLLECTION ? names[type]
													  : "curve or surface";
}

static Location
read_wkb(const bytea *wkb)
{
	WkbCursor cursor = {VARDATA(wkb), (const char *) wkb + VARSIZE(wkb), false};
	Location location = {.shape = SHAPE_EMPTY, .srid = SRID_NONE};
	uint32 type = wkb_read_header(&cursor, &location.srid);

	if (type != WKB_POINT)
	{
		uint32 parts;

		wkb_read(&cursor, &parts, sizeof(parts));
		if (parts == 0)
			return location;
		if (type != WKB_MULTIPOINT || parts > 1)
		{
			location.shape = SHAPE_OTHER;
			location.shape_name = wkb_shape_name(type);
			return location;
		}
		wkb_read_header(&cursor, &location.srid);
	}

	/* WKB spells an empty point as two NaNs. */
	wkb_read(&cursor, &location.x, sizeof(double));
	wkb_read(&cursor, &location.y, sizeof(double));
	if (!isnan(location.x) || !isnan(location.y))
		location.shape = SHAPE_POINT;
	return location;
}

Location
location_from_datum(Datum value, const LocationType *type)
{
	Location location = {.shape = SHAPE_POINT, .srid = SRID_NONE};

	if (type->kind == LOCATION_POINT)
	{
		location.x = DatumGetPointP(value)->x;
		location.y = DatumGetPointP(value)->y;
	}
	else if (!read_stored_point(PG_DETOAST_DATUM_PACKED(value), &location))
		location = read_wkb(OidSendFunctionCall(type->send_function, value));
	return location;
}

bool
is_number_type(Oid base_type)
{
	return base_type == FLOAT8OID || base_type == FLOAT4OID || base_type == INT2OID ||
		   base_type == INT4OID || base_type == INT8OID || base_type == NUMERICOID;
}

double
number_from_datum(Datum value, Oid base_type)
{
	switch (base_type)
	{
		case FLOAT8OID:
			return DatumGetFloat8(value);
		case FLOAT4OID:
			return DatumGetFloat4(value);
		case INT2OID:
			return DatumGetInt16(value);
		case INT4OID:
			return DatumGetInt32(value);
		case INT8OID:
			return (double) DatumGetInt64(value);
		default:
			return DatumGetFloat8(
				DirectFunctionCall1(numeric_float8_no_overflow, value));
	}
}
