/*
 * options.c
 *	  From the arguments of dc_create_index() to a definition.
 *
 * Everything that has a default, or depends on what the table holds, is settled here
 * once.  Writers and standbys then need nothing but the definition.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/sysattr.h"
#include "catalog/pg_constraint.h"
#include "miscadmin.h"
#include "utils/float.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "options.h"
#include "spheroid.h"
#include "storage.h"

static void
refuse(const char *message, const char *hint)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("%s", message),
			errhint("%s", hint));
}

static void
check_combination(const IndexOptions *options)
{
	bool location = options->columns[ROLE_LOCATION] != NULL;
	bool x = options->columns[ROLE_X] != NULL;
	bool y = options->columns[ROLE_Y] != NULL;
	const double *fixed = options->fixed_radius;

	if (x != y || x == location)
		refuse("a diskconn index needs either a location column, or both x and y",
			   "Pass location => 'column', or x => 'column' and y => 'column'.");
	if ((options->columns[ROLE_RADIUS] != NULL) == (fixed != NULL))
		refuse("a diskconn index needs either a radius column or a fixed radius",
			   "Pass exactly one of radius => 'column' and fixed_radius => number.");
	if (fixed != NULL && !(*fixed >= 0 && *fixed <= DC_MAX_MAGNITUDE))
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("fixed_radius %s is out of range", float8out_internal(*fixed)),
				errhint("A radius lies between 0 and 1e15."));
	if (options->metric != NULL && strcmp(options->metric, "planar") != 0 &&
		strcmp(options->metric, "geodesic") != 0)
		refuse(psprintf("unknown metric \"%s\"", options->metric),
			   "The metrics are 'planar' and 'geodesic'.");
}

static void
check_strategy(const char *strategy)
{
	if (strategy == NULL || strcmp(strategy, "dynamic") == 0)
		return;
	if (strcmp(strategy, "incremental") == 0 || strcmp(strategy, "decremental") == 0)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("strategy \"%s\" is not implemented yet", strategy),
				errhint("Use 'dynamic', which gives the same answers."));
	refuse(psprintf("unknown strategy \"%s\"", strategy), "Use 'dynamic'.");
}

static AttrNumber
find_column(Oid table, const char *name)
{
	AttrNumber attnum = get_attnum(table, name);

	if (attnum <= 0)
		ereport(
			ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
			errmsg("column \"%s\" of table \"%s\" does not exist", name,
				   get_rel_name(table)),
			errhint("Give the name exactly as it is stored, without double quotes."));
	return attnum;
}

static AttrNumber
primary_key_column(Oid table)
{
	Oid constraint;
	Bitmapset *columns = get_primary_key_attnos(table, true, &constraint);
	int member;

	if (!bms_get_singleton_member(columns, &member))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("table \"%s\" has no one-column primary key", get_rel_name(table)),
			errhint("Name the column that identifies a row with key => 'column'."));
	return (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber);
}

/* Finds the SRID of the relation's first point, if it has one. */
static bool
sample_srid(const Definition *definition, Oid relid, int32 *srid)
{
	AttrNumber attnum =
		get_attnum(relid, NameStr(definition->columns[ROLE_LOCATION].name));
	Relation relation = table_open(relid, NoLock);
	TupleTableSlot *slot = table_slot_create(relation, NULL);
	TableScanDesc scan = table_beginscan(relation, GetActiveSnapshot(), 0, NULL);
	MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "diskconn row",
												  ALLOCSET_SMALL_SIZES);
	Location location = {.shape = SHAPE_EMPTY};

	while (location.shape == SHAPE_EMPTY &&
		   table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		MemoryContext caller = MemoryContextSwitchTo(context);
		bool isnull;
		Datum value = slot_getattr(slot, attnum, &isnull);

		if (!isnull)
			location = location_from_datum(value, &definition->location_type);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(context);
		CHECK_FOR_INTERRUPTS();
	}
	MemoryContextDelete(context);
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	table_close(relation, NoLock);

	if (location.shape != SHAPE_EMPTY)
		*srid = location.srid;
	return location.shape != SHAPE_EMPTY;
}

/* The SRID of a PostGIS column: as declared, or else as found. */
static int32
find_srid(const Definition *definition, List *members)
{
	int32 srid = definition->location_type.srid;
	ListCell *cell;

	if (srid != SRID_NONE)
		return srid;
	foreach(cell, members)
	{
		const Member *member = lfirst(cell);

		if (member->holds_rows && sample_srid(definition, member->relid, &srid))
			break;
	}
	return srid;
}

static void
resolve_metric(const char *metric, List *members, Definition *definition)
{
	LocationKind kind = definition->location_type.kind;
	const char *column = NameStr(definition->columns[ROLE_LOCATION].name);
	bool geodesic =
		metric != NULL ? strcmp(metric, "geodesic") == 0 : kind == LOCATION_GEOGRAPHY;
	int32 srid = kind == LOCATION_POINT ? SRID_NONE : find_srid(definition, members);

	if (kind == LOCATION_GEOGRAPHY && !geodesic)
		refuse(psprintf("geography column \"%s\" cannot have a planar metric", column),
			   "Leave the metric out, or index a geometry column.");

	/* Values that carry no SRID are taken to be WGS 84. */
	definition->srid =
		geodesic && srid == SRID_NONE && kind != LOCATION_POINT ? SRID_WGS84 : srid;
	if (geodesic)
	{
		if (!spheroid_of_srid(srid == SRID_NONE ? SRID_WGS84 : srid,
							  &definition->metric))
			refuse(
				psprintf("SRID %d of column \"%s\" is not longitude and latitude", srid,
						 column),
				"Use metric => 'planar', or convert the column with ST_Transform().");
	}
	else if (metric == NULL && spheroid_of_srid(srid, &definition->metric))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("column \"%s\" holds longitude and latitude, so it needs a metric",
				   column),
			errdetail("With SRID %d, a radius could mean degrees or metres.", srid),
			errhint(
				"Pass metric => 'geodesic' for metres on the globe, or metric => 'planar' for degrees on a flat map."));
}

/* The active snapshot must be newer than the locks that keep writers out. */
void
resolve_options(Oid table, List *members, const IndexOptions *options,
				Definition *definition)
{
	check_combination(options);
	check_strategy(options->strategy);

	*definition = (Definition){.table = table};
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		if (options->columns[role] != NULL)
			definition_set_column(definition, role,
								  find_column(table, options->columns[role]));
	}
	if (!definition_has(definition, ROLE_KEY))
		definition_set_column(definition, ROLE_KEY, primary_key_column(table));
	if (options->fixed_radius != NULL)
		definition->fixed_radius = *options->fixed_radius;
	resolve_metric(options->metric, members, definition);
}
