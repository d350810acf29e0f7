/*
 * options.c
 *	  From the arguments of dc_create_index() to a definition.
 *
 * Every default is settled here, once.  Writers and standbys then need nothing but the
 * definition.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/sysattr.h"
#include "catalog/pg_collation.h"
#include "parser/parse_coerce.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/formatting.h"
#include "utils/rel.h"
#include "catalog/pg_constraint.h"
#include "utils/float.h"
#include "utils/lsyscache.h"

#include "pg/catalog/options.h"
#include "pg/catalog/projection.h"
#include "pg/catalog/srid.h"
#include "pg/catalog/suggest.h"
#include "pg/catalog/view.h"
#include "pg/types/instant.h"

static _Noreturn void
refuse(const char *message, const char *hint)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("%s", message),
			errhint("%s", hint));
}

void
check_min_points(int32 min_points)
{
	if (min_points < 1)
		refuse(psprintf("min_points %d is out of range", min_points),
			   "A row counts itself, so min_points is at least 1.");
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
	if (options->columns[ROLE_TIME] != NULL && options->max_gap == NULL)
		refuse(
			"time_column needs a max_gap",
			"Pass the longest time between two rows that touch, as in max_gap => '1 day'.");
	if (options->columns[ROLE_TIME] == NULL && options->max_gap != NULL)
		refuse("max_gap needs a time_column", "Pass time_column => 'column' too.");
	check_min_points(options->min_points);
}

/* The place of a value among the choices, in any letter case. */
static int
choose(const char *option, const char *value, List *choices, const char *hint)
{
	const char *nearest = suggest_name(value, choices);
	ListCell *cell;

	foreach(cell, choices)
	{
		if (pg_strcasecmp(value, lfirst(cell)) == 0)
			return foreach_current_index(cell);
	}
	refuse(psprintf("unknown %s \"%s\"", option, value),
		   nearest != NULL ? psprintf("Perhaps you meant '%s'.", nearest) : hint);
}

static DcStrategy
choose_strategy(const char *value)
{
	List *names = NIL;

	for (DcStrategy strategy = DC_DYNAMIC; strategy <= DC_DECREMENTAL; strategy++)
		names = lappend(names, pstrdup(strategy_name(strategy)));
	return choose("strategy", value, names,
				  "The strategies are 'dynamic', 'incremental' and 'decremental'.");
}

static bool
choose_geodesic(const char *value)
{
	return choose("metric", value, list_make2(pstrdup("planar"), pstrdup("geodesic")),
				  "The metrics are 'planar' and 'geodesic'.") == 1;
}

static List *
column_names(Oid table)
{
	Relation relation = relation_open(table, NoLock);
	List *names = NIL;

	for (int i = 0; i < RelationGetNumberOfAttributes(relation); i++)
	{
		if (!TupleDescAttr(relation->rd_att, i)->attisdropped)
			names = lappend(
				names, pstrdup(NameStr(TupleDescAttr(relation->rd_att, i)->attname)));
	}
	relation_close(relation, NoLock);
	return names;
}

static char *
fold_case(const char *name)
{
	return str_tolower(name, strlen(name), DEFAULT_COLLATION_OID);
}

static int
errhint_missing_column(const Definition *definition, ColumnRole role, const char *name,
					   List *names)
{
	const char *nearest = suggest_name(name, names);

	if (strpbrk(name, "*/+(:|") != NULL)
		return errhint("For an expression, index a view: %s",
					   suggest_view(definition->base, name, role));
	if (nearest != NULL)
		return errhint("Perhaps you meant %s.", quote_literal_cstr(nearest));
	return errhint("Give a column's name, without double quotes.");
}

/* By its exact name, or else in any letter case. */
static AttrNumber
find_column(const Definition *definition, ColumnRole role, const char *given)
{
	Oid table = definition->table;
	char *name = pstrdup(given);
	List *names = column_names(table);
	List *alike = NIL;
	ListCell *cell;

	truncate_identifier(name, (int) strlen(name), false);
	if (get_attnum(table, name) > 0)
		return get_attnum(table, name);
	foreach(cell, names)
	{
		if (strcmp(fold_case(lfirst(cell)), fold_case(name)) == 0)
			alike = lappend(alike, lfirst(cell));
	}
	if (list_length(alike) == 1)
		return get_attnum(table, linitial(alike));
	ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
			errmsg("column \"%s\" of %s \"%s\" does not exist", given,
				   relation_noun(table), get_rel_name(table)),
			alike != NIL ? errhint("Perhaps you meant %s or %s.",
								   quote_literal_cstr(linitial(alike)),
								   quote_literal_cstr(lsecond(alike)))
						 : errhint_missing_column(definition, role, given, names));
}

static void
set_column(Definition *definition, ColumnRole role, AttrNumber attnum)
{
	Oid table = definition->table;
	const char *hint = definition_set_column(definition, role, attnum);
	const char *name = NameStr(definition->columns[role].name);
	char generated = get_attgenerated(table, attnum);
	bool numeric = role == ROLE_X || role == ROLE_Y || role == ROLE_RADIUS;
	int32 typmod;
	Oid collation;
	Oid type;

	/* A virtual column is NULL in the stored rows that we read. */
	if (generated != '\0' && generated != ATTRIBUTE_GENERATED_STORED)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("column \"%s\" of table \"%s\" is a virtual generated column",
					   name, get_rel_name(table)),
				errhint("Declare it STORED."));

	get_atttypetypmodcoll(table, attnum, &type, &typmod, &collation);
	if (hint != NULL && numeric && TypeCategory(type) == TYPCATEGORY_STRING)
		hint = psprintf("Index a view that converts it: %s",
						suggest_view(definition->base,
									 psprintf("%s::float8", quote_identifier(name)),
									 role));
	if (hint == NULL && role == ROLE_LOCATION &&
		!definition->location_type.admits_points)
		hint = psprintf(
			"Index a view that takes one point of it: %s",
			suggest_view(definition->base,
						 psprintf("ST_Centroid(%s)", quote_identifier(name)), role));
	if (hint != NULL)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("column \"%s\" of %s \"%s\" cannot be used as %s", name,
					   relation_noun(table), get_rel_name(table), role_name(role)),
				errdetail("Its type is %s.", format_type_with_typemod(type, typmod)),
				errhint("%s", hint));
}

static AttrNumber
find_view_column(Oid relid, AttrNumber base_column)
{
	View view = view_load(relid);

	for (int attnum = 1; attnum <= list_length(view.columns); attnum++)
	{
		if (view_base_column(&view, (AttrNumber) attnum) == base_column)
			return (AttrNumber) attnum;
	}
	refuse(
		psprintf("view \"%s\" lacks the primary key of its table", get_rel_name(relid)),
		"Name the column that identifies a row with key => 'column'.");
}

static AttrNumber
primary_key_column(const Definition *definition)
{
	Oid constraint;
	Bitmapset *columns = get_primary_key_attnos(definition->base, true, &constraint);
	const char *view =
		definition_is_of_view(definition) ? NULL : suggest_key_view(definition->base);
	AttrNumber attnum;
	int member;

	if (!bms_get_singleton_member(columns, &member))
		refuse(psprintf("table \"%s\" has no one-column primary key",
						get_rel_name(definition->base)),
			   view != NULL
				   ? psprintf("Index a view with key => 'disk_key': %s", view)
				   : "Name the column that identifies a row with key => 'column'.");
	attnum = (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber);
	if (definition_is_of_view(definition))
		return find_view_column(definition->table, attnum);
	return attnum;
}

static void
resolve_metric(bool given, bool geodesic, List *members, Definition *definition)
{
	bool geography = definition->location_type.kind == LOCATION_GEOGRAPHY;

	geodesic = given ? geodesic : geography;
	if (geography && !geodesic)
		refuse(psprintf("geography column \"%s\" cannot have a planar metric",
						NameStr(definition->columns[ROLE_LOCATION].name)),
			   "Leave the metric out, or index a geometry column.");
	srid_resolve(definition, members, geodesic, given);
}

void
resolve_options(Oid table, List *members, const IndexOptions *options,
				Definition *definition)
{
	const char *why = definition_begin(definition, table);
	bool geodesic;

	if (why != NULL)
		report_unsuitable_view(table, why);
	check_combination(options);
	geodesic = options->metric != NULL && choose_geodesic(options->metric);
	definition->min_points = options->min_points;
	definition->metric.timed = options->max_gap != NULL;
	if (options->max_gap != NULL)
		definition->metric.max_gap = gap_from_interval(options->max_gap);
	if (options->strategy != NULL)
		definition->strategy = choose_strategy(options->strategy);
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		if (options->columns[role] != NULL)
			set_column(definition, role,
					   find_column(definition, role, options->columns[role]));
	}
	if (!definition_has(definition, ROLE_KEY))
		set_column(definition, ROLE_KEY, primary_key_column(definition));
	check_projection(definition);
	if (options->fixed_radius != NULL)
		definition->fixed_radius = *options->fixed_radius;
	resolve_metric(options->metric != NULL, geodesic, members, definition);
}
