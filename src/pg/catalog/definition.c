/*
 * definition.c
 *	  Storing an index's definition in a trigger, and reading it back.
 *
 * The definition trigger does nothing when it fires.  It exists because a trigger is
 * dumped and restored with its table, and because the server maintains its UPDATE OF
 * list for us: the list follows renames, and guards its columns against DROP and ALTER
 * TYPE.  The arguments are name=value pairs.  Those that name a role give a position in
 * the list, so nothing dumped holds an OID or an attribute number:
 *
 *		BEFORE UPDATE OF id, geom, range_m ON towers EXECUTE FUNCTION
 *		dc_definition('version=1', 'key=1', 'location=2', 'radius=3', 'srid=32631')
 *
 * A table's owner can write such a trigger by hand, so decoding trusts nothing.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_class.h"
#include "common/hashfn.h"
#include "common/shortest_dec.h"
#include "nodes/value.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/catalog/definition.h"
#include "pg/catalog/view.h"
#include "pg/types/instant.h"

/* Version 2 is for time and density, which 0.1.0 must refuse rather than overlook. */
#define PLAIN_VERSION 1
#define DEFINITION_VERSION 2

const char *
role_name(ColumnRole role)
{
	static const char *const names[NUM_ROLES] = {[ROLE_KEY] = "key",
												 [ROLE_LOCATION] = "location",
												 [ROLE_X] = "x",
												 [ROLE_Y] = "y",
												 [ROLE_RADIUS] = "radius",
												 [ROLE_GROUP] = "group_by",
												 [ROLE_TIME] = "time_column"};

	return names[role];
}

static const char *const strategy_names[] = {[DC_DYNAMIC] = "dynamic",
											 [DC_INCREMENTAL] = "incremental",
											 [DC_DECREMENTAL] = "decremental"};

const char *
strategy_name(DcStrategy strategy)
{
	return strategy_names[strategy];
}

DcOptions
definition_options(const Definition *definition)
{
	DcOptions options = {.metric = definition->metric,
						 .byte_keys = definition->key_kind != KEY_INTEGER,
						 .grouped = definition_has(definition, ROLE_GROUP),
						 .strategy = definition->strategy,
						 .min_points = (uint32) definition->min_points};

	options.strategy = dc_usable_strategy(&options);
	return options;
}

const char *
definition_begin(Definition *definition, Oid table)
{
	View view = {.base = table};

	if (get_rel_relkind(table) == RELKIND_VIEW)
		view = view_load(table);
	*definition = (Definition){.table = table,
							   .min_points = 1,
							   .base = view.base,
							   .security_invoker = view.security_invoker,
							   .has_granted_functions = view.granted_functions != NIL,
							   .checksum = view.checksum};
	return view.why;
}

const char *
definition_set_column(Definition *definition, ColumnRole role, AttrNumber attnum)
{
	IndexedColumn *column = &definition->columns[role];
	int32 typmod;
	Oid type;

	get_atttypetypmodcoll(definition->table, attnum, &type, &typmod,
						  &column->collation);
	column->attnum = attnum;
	column->base_type = getBaseType(type);
	namestrcpy(&column->name, get_attname(definition->table, attnum, false));

	switch (role)
	{
		case ROLE_KEY:
			if (!key_kind_of_type(column->base_type, &definition->key_kind))
				return "A key is an integer, numeric, uuid, a string, bytea, a network address, a date or a timestamp. For another, index a view that casts it to text.";
			break;
		case ROLE_LOCATION:
			if (!location_type_lookup(type, typmod, &definition->location_type))
				return "A location is point, geometry or geography. For two numeric columns, use the arguments x and y.";
			break;
		case ROLE_X:
		case ROLE_Y:
		case ROLE_RADIUS:
			if (!is_number_type(column->base_type))
				return "Use a column of a numeric type.";
			break;
		case ROLE_GROUP:
			if (!group_type_lookup(column->base_type, column->collation,
								   &definition->group_type))
				return "Use a column whose type has a default hash operator class.";
			break;
		case ROLE_TIME:
			if (!is_time_type(column->base_type))
				return "Use a column of type timestamptz, timestamp or date. For a number, index a view that converts it with to_timestamp().";
			break;
	}
	return NULL;
}

static List *
add_argument(List *arguments, const char *name, double value)
{
	return lappend(arguments, makeString(psprintf("%s=%s", name,
												  double_to_shortest_decimal(value))));
}

void
definition_encode(const Definition *definition, List **columns, List **arguments)
{
	*columns = NIL;
	*arguments = add_argument(NIL, "version",
							  definition->metric.timed || definition->min_points > 1
								  ? DEFINITION_VERSION
								  : PLAIN_VERSION);

	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		String *name = makeString(pstrdup(NameStr(definition->columns[role].name)));
		ListCell *cell;

		if (!definition_has(definition, role))
			continue;

		/* A column with two roles may be listed only once. */
		*columns = list_append_unique(*columns, name);
		foreach(cell, *columns)
		{
			if (equal(lfirst(cell), name))
				*arguments = add_argument(*arguments, role_name(role),
										  foreach_current_index(cell) + 1);
		}
	}
	if (!definition_has(definition, ROLE_RADIUS))
		*arguments = add_argument(*arguments, "fixed_radius", definition->fixed_radius);
	*arguments = add_argument(*arguments, "srid", definition->srid);
	if (definition->strategy != DC_DYNAMIC)
		*arguments = add_argument(*arguments, "strategy", definition->strategy);
	if (definition->metric.timed)
		*arguments = lappend(*arguments,
							 makeString(psprintf("max_gap=" INT64_FORMAT,
												 (int64) definition->metric.max_gap)));
	if (definition->min_points > 1)
		*arguments = add_argument(*arguments, "min_points", definition->min_points);
	if (definition->openness != SETTLED)
		*arguments = add_argument(*arguments, "srid_open", definition->openness);
	if (definition->metric.geodesic)
	{
		*arguments =
			add_argument(*arguments, "semi_major", definition->metric.semi_major);
		*arguments =
			add_argument(*arguments, "semi_minor", definition->metric.semi_minor);
	}
}

/* The text after a name, or "" if it is absent. */
static const char *
find_argument(const TriggerRow *trigger, const char *name)
{
	size_t length = strlen(name);
	ListCell *cell;

	foreach(cell, trigger->arguments)
	{
		const char *argument = lfirst(cell);

		if (strncmp(argument, name, length) == 0 && argument[length] == '=')
			return argument + length + 1;
	}
	return "";
}

/* NaN if it is absent or no number, which fails every comparison made of it. */
static double
get_argument(const TriggerRow *trigger, const char *name)
{
	const char *text = find_argument(trigger, name);
	char *end;
	double value = strtod(text, &end);

	return end > text && *end == '\0' ? value : NAN;
}

static bool
within(double value, double low, double high)
{
	return value >= low && value <= high;
}

static bool
decode_columns(const TriggerRow *trigger, Definition *definition)
{
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		double position = get_argument(trigger, role_name(role));
		int attnum;

		if (isnan(position))
			continue;
		if (!within(position, 1, list_length(trigger->columns)))
			return false;
		attnum = list_nth_int(trigger->columns, (int) position - 1);
		if (definition_set_column(definition, role, (AttrNumber) attnum) != NULL)
			return false;
	}
	return definition_has(definition, ROLE_KEY) &&
		   definition_has(definition, ROLE_X) == definition_has(definition, ROLE_Y) &&
		   definition_has(definition, ROLE_X) !=
			   definition_has(definition, ROLE_LOCATION);
}

static bool
decode_rules(const TriggerRow *trigger, Definition *definition)
{
	const char *gap = find_argument(trigger, "max_gap");
	double min_points = get_argument(trigger, "min_points");
	char *end;

	if (within(min_points, 1, PG_INT32_MAX))
		definition->min_points = (int32) min_points;
	else if (!isnan(min_points))
		return false;
	if (!definition_has(definition, ROLE_TIME))
		return true;
	definition->metric.timed = true;
	definition->metric.max_gap = strtoi64(gap, &end, 10);
	return end > gap && *end == '\0' && definition->metric.max_gap >= 0;
}

/* Differs between definitions that would decode a row differently. */
static uint32
checksum(const TriggerRow *trigger, uint32 hash)
{
	ListCell *cell;

	foreach(cell, trigger->columns)
		hash = hash_combine(hash, hash_bytes_uint32(lfirst_int(cell)));
	foreach(cell, trigger->arguments)
		hash = hash_combine(hash, hash_bytes(lfirst(cell), (int) strlen(lfirst(cell))));
	return hash;
}

/* False if the trigger is not one that this version wrote. */
static bool
definition_decode(const TriggerRow *trigger, Definition *definition)
{
	double srid = get_argument(trigger, "srid");
	double openness = get_argument(trigger, "srid_open");
	double strategy = get_argument(trigger, "strategy");
	DcMetric *metric = &definition->metric;

	if (definition_begin(definition, trigger->relation) != NULL)
		return false;
	definition->trigger = trigger->oid;
	definition->checksum = checksum(trigger, definition->checksum);
	if (!within(get_argument(trigger, "version"), PLAIN_VERSION, DEFINITION_VERSION) ||
		!decode_columns(trigger, definition) || !decode_rules(trigger, definition) ||
		!within(srid, 0, PG_INT32_MAX))
		return false;
	definition->srid = (int32) srid;
	if (within(strategy, DC_INCREMENTAL, DC_DECREMENTAL))
		definition->strategy = (DcStrategy) strategy;
	if (within(openness, OPEN_TO_ANY, OPEN_TO_UNAMBIGUOUS) &&
		definition->location_type.kind != LOCATION_POINT)
		definition->openness = (SridOpenness) openness;

	if (!definition_has(definition, ROLE_RADIUS))
		definition->fixed_radius = get_argument(trigger, "fixed_radius");
	if (!within(definition->fixed_radius, 0, DC_MAX_MAGNITUDE))
		return false;

	if (isnan(get_argument(trigger, "semi_major")))
		return true;
	metric->geodesic = true;
	metric->semi_major = get_argument(trigger, "semi_major");
	metric->semi_minor = get_argument(trigger, "semi_minor");
	return within(metric->semi_major, 1, DC_MAX_MAGNITUDE) &&
		   within(metric->semi_minor, metric->semi_major / 4, metric->semi_major * 4);
}

bool
definition_try_load(Oid table, Definition *definition)
{
	List *triggers = find_definition_triggers(table);

	return list_length(triggers) == 1 &&
		   definition_decode(linitial(triggers), definition);
}

bool
definition_load(Oid table, Definition *definition)
{
	List *triggers = find_definition_triggers(table);
	const TriggerRow *trigger;

	if (triggers == NIL)
		return false;
	trigger = linitial(triggers);
	if (list_length(triggers) > 1)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("diskconn index on table \"%s\" has more than one definition",
					   get_rel_name(table)),
				errdetail("Triggers \"%s\" and \"%s\" both define it.",
						  NameStr(trigger->name),
						  NameStr(((TriggerRow *) lsecond(triggers))->name)),
				errhint("Drop one of them."));
	if (definition_decode(trigger, definition))
		return true;
	if (get_rel_relkind(table) == RELKIND_VIEW && view_load(table).why != NULL)
		report_unsuitable_view(table, view_load(table).why);
	ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("definition of the diskconn index on table \"%s\" is not valid",
				   get_rel_name(table)),
			errdetail("Trigger \"%s\" was not made by this version of diskconn.",
					  NameStr(trigger->name)),
			errhint("Call dc_drop_index() and then dc_create_index() on the table."));
}

void
report_no_index(Oid table)
{
	Oid view = find_indexed_view(table);

	ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
			errmsg("%s \"%s\" has no diskconn index", relation_noun(table),
				   get_rel_name(table)),
			OidIsValid(view)
				? errhint("Its view %s has one. Name the view in place of the table.",
						  relation_label(view))
				: errhint("Create one with dc_create_index()."));
}
