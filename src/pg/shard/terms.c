/*
 * terms.c
 *	  What the indexes of a coordinator and a shard must agree on.
 *
 * Each term is a few words, which an error can quote.  Every request has them all, since a column
 * can be renamed, or a foreign table's options changed, while the rows stay as they are.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "common/shortest_dec.h"
#include "foreign/foreign.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/shard/terms.h"
#include "pg/types/instant.h"

/* The last so many are those that a first point may still change. */
#define OPEN_TERMS 2

static const char *
remote_column(Oid partition, const char *name)
{
	ListCell *cell;

	foreach(cell, OidIsValid(partition)
					  ? GetForeignColumnOptions(partition, get_attnum(partition, name))
					  : NIL)
	{
		if (strcmp(lfirst_node(DefElem, cell)->defname, "column_name") == 0)
			return defGetString(lfirst(cell));
	}
	return name;
}

/* Without its schema, which may differ between servers. */
static char *
type_name(Oid type)
{
	HeapTuple tuple;
	char *name;

	if (type == INT2OID || type == INT4OID || type == INT8OID)
		return pstrdup("integer");
	tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", type);
	name = pstrdup(NameStr(((Form_pg_type) GETSTRUCT(tuple))->typname));
	ReleaseSysCache(tuple);
	return name;
}

/* What else would make the coordinator read or compare a value otherwise than the shard. */
static const char *
describe_modifiers(const Definition *definition, ColumnRole role)
{
	const char *words = "";
	Oid collation;
	int32 typmod;
	Oid type;

	get_atttypetypmodcoll(definition->table, definition->columns[role].attnum, &type,
						  &typmod, &collation);
	type = getBaseTypeAndTypmod(type, &typmod);
	if (typmod >= 0 && role != ROLE_LOCATION && type != VARCHAROID)
		words = psprintf(", as %s", format_type_with_typemod(type, typmod));
	if (role == ROLE_GROUP && OidIsValid(collation) &&
		!get_collation_isdeterministic(collation))
		words =
			psprintf("%s, with collation \"%s\"", words, get_collation_name(collation));
	return words;
}

static char *
describe_column(const Definition *definition, ColumnRole role, Oid partition)
{
	const IndexedColumn *column = &definition->columns[role];

	if (definition_has(definition, role))
		return psprintf("%s \"%s\" of type %s%s", role_name(role),
						remote_column(partition, NameStr(column->name)),
						type_name(column->base_type),
						describe_modifiers(definition, role));
	if (role == ROLE_RADIUS)
		return psprintf("fixed_radius %s",
						double_to_shortest_decimal(definition->fixed_radius));
	return psprintf("no %s", role_name(role));
}

static List *
list_terms(const Definition *definition, Oid partition)
{
	const DcMetric *metric = &definition->metric;
	List *terms = list_make1(psprintf("encoding %s", GetDatabaseEncodingName()));

	for (ColumnRole role = 0; role < NUM_ROLES; role++)
		terms = lappend(terms, describe_column(definition, role, partition));
	terms = lappend(terms, psprintf("max_gap %s", gap_to_cstring(metric->max_gap)));
	terms = lappend(terms, psprintf("min_points %d", definition->min_points));
	terms =
		lappend(terms, psprintf("metric %s", metric->geodesic ? "geodesic" : "planar"));
	terms = lappend(terms, psprintf("SRID %d", definition->srid));
	return lappend(terms, psprintf("a spheroid with axes of %s and %s",
								   double_to_shortest_decimal(metric->semi_major),
								   double_to_shortest_decimal(metric->semi_minor)));
}

void
put_terms(Message *request, Oid partition)
{
	ListCell *cell;

	foreach(cell, list_terms(request->definition, partition))
		put_text(request, lfirst(cell));
}

void
check_terms(Message *request, bool empty)
{
	List *terms = list_terms(request->definition, InvalidOid);
	ListCell *cell;

	foreach(cell, terms)
	{
		const char *wanted = get_text(request);

		if (strcmp(wanted, lfirst(cell)) != 0 &&
			!(empty && foreach_current_index(cell) >= list_length(terms) - OPEN_TERMS))
			ereport(
				ERROR, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
				errmsg("its index has %s, and the coordinator's has %s",
					   (const char *) lfirst(cell), wanted),
				strcmp(wanted, "SRID 0") == 0
					? errhint(
						  "If the coordinator's index was made before there were any points, call dc_reindex() on it.")
					: errhint(
						  "Create both with the same arguments, on columns of the same types."));
	}
}
