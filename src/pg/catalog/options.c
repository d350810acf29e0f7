/*
 * options.c
 *	  From the arguments of dc_create_index() to a definition.
 *
 * Every default is settled here, once.  Writers and standbys then need nothing but the
 * definition.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_constraint.h"
#include "utils/float.h"
#include "utils/lsyscache.h"

#include "pg/catalog/options.h"
#include "pg/catalog/srid.h"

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

static void
resolve_metric(const char *metric, List *members, Definition *definition)
{
	bool geography = definition->location_type.kind == LOCATION_GEOGRAPHY;
	bool geodesic = metric != NULL ? strcmp(metric, "geodesic") == 0 : geography;

	if (geography && !geodesic)
		refuse(psprintf("geography column \"%s\" cannot have a planar metric",
						NameStr(definition->columns[ROLE_LOCATION].name)),
			   "Leave the metric out, or index a geometry column.");
	srid_resolve(definition, members, geodesic, metric != NULL);
}

void
resolve_options(Oid table, List *members, const IndexOptions *options,
				Definition *definition)
{
	check_combination(options);
	*definition = (Definition){.table = table};
	if (options->strategy != NULL &&
		!strategy_from_name(options->strategy, &definition->strategy))
		refuse(psprintf("unknown strategy \"%s\"", options->strategy),
			   "The strategies are 'dynamic', 'incremental' and 'decremental'.");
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
