/*
 * suggest.c
 *	  Statements and names for hints.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/namespace.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_type.h"
#include "common/shortest_dec.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "pg/catalog/suggest.h"
#include "pg/types/instant.h"

static char *
view_with(Oid table, const char *expression, const char *column)
{
	return psprintf("CREATE VIEW %s AS SELECT *, %s AS %s FROM %s",
					quote_identifier(psprintf("%s_disks", get_rel_name(table))),
					expression, column, relation_label(table));
}

/* The text of a date or a time depends on settings, so it is not immutable. */
static char *
column_as_text(Oid table, AttrNumber attnum)
{
	const char *name = quote_identifier(get_attname(table, attnum, false));

	switch (getBaseType(get_atttype(table, attnum)))
	{
		case DATEOID:
			return psprintf("(%s - 'epoch')::text", name);
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return psprintf("extract(epoch FROM %s - 'epoch')::text", name);
		default:
			return psprintf("%s::text", name);
	}
}

char *
suggest_key_view(Oid table)
{
	Oid constraint;
	Bitmapset *columns = get_primary_key_attnos(table, true, &constraint);
	StringInfoData key;

	if (bms_membership(columns) != BMS_MULTIPLE)
		return NULL;
	initStringInfo(&key);
	for (int i = -1; (i = bms_next_member(columns, i)) >= 0;)
		appendStringInfo(
			&key, "%s%s", key.len > 0 ? " || '/' || " : "",
			column_as_text(table,
						   (AttrNumber) (i + FirstLowInvalidHeapAttributeNumber)));
	return view_with(table, key.data, "disk_key");
}

char *
suggest_view(Oid table, const char *expression, ColumnRole role)
{
	return view_with(table, expression, psprintf("disk_%s", role_name(role)));
}

static char *
fold(const char *name)
{
	char *folded =
		pnstrdup(name, pg_mbcliplen(name, (int) strlen(name), NAMEDATALEN - 1));

	for (char *c = folded; *c != '\0'; c++)
		*c = (char) pg_ascii_tolower((unsigned char) *c);
	return folded;
}

/* As in the parser's own hints, at most half of what was given may be wrong. */
const char *
suggest_name(const char *given, List *names)
{
	const char *wanted = fold(given);
	int least = (int) strlen(wanted) / 2 + 1;
	const char *nearest = NULL;
	ListCell *cell;

	foreach(cell, names)
	{
		const char *name = fold(lfirst(cell));
		int distance = varstr_levenshtein(wanted, (int) strlen(wanted), name,
										  (int) strlen(name), 1, 1, 1, true);

		if (distance < least)
		{
			least = distance;
			nearest = lfirst(cell);
		}
	}
	return nearest;
}

static char *
begin_call(const char *function, const Definition *definition)
{
	Oid schema = extension_schema("diskconn");
	bool visible = list_member_oid(fetch_search_path(true), schema);

	return psprintf("SELECT %s(%s",
					quote_qualified_identifier(
						visible ? NULL : get_namespace_name(schema), function),
					quote_literal_cstr(relation_label(definition->table)));
}

char *
suggest_create_index(const Definition *definition)
{
	StringInfoData call;

	initStringInfo(&call);
	appendStringInfoString(&call, begin_call("dc_create_index", definition));
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		if (definition_has(definition, role))
			appendStringInfo(
				&call, ", %s => %s", role_name(role),
				quote_literal_cstr(NameStr(definition->columns[role].name)));
	}
	if (!definition_has(definition, ROLE_RADIUS))
		appendStringInfo(&call, ", fixed_radius => %s",
						 double_to_shortest_decimal(definition->fixed_radius));
	if (definition->openness != OPEN_TO_UNAMBIGUOUS)
		appendStringInfo(&call, ", metric => '%s'",
						 definition->metric.geodesic ? "geodesic" : "planar");
	if (definition->strategy != DC_DYNAMIC)
		appendStringInfo(&call, ", strategy => '%s'",
						 strategy_name(definition->strategy));
	if (definition->metric.timed)
		appendStringInfo(&call, ", max_gap => '%s'",
						 gap_to_cstring(definition->metric.max_gap));
	if (definition->min_points > 1)
		appendStringInfo(&call, ", min_points => %d", definition->min_points);
	appendStringInfoChar(&call, ')');
	return call.data;
}

char *
suggest_drop_index(const Definition *definition)
{
	return psprintf("%s)", begin_call("dc_drop_index", definition));
}
