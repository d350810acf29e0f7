/*
 * default_table.c
 *	  The table that the short forms ask about.
 *
 * A name in diskconn.default_table is resolved at each call, since search_path can
 * change at any time.  The database's only indexed table is remembered until any
 * relation changes.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "lib/stringinfo.h"
#include "utils/inval.h"

#include "pg/base/compat.h"
#include "pg/catalog/default_table.h"
#include "pg/catalog/lookup.h"

char *default_table_name;

static Oid only_table;
static uint64 invalidations;

void
default_table_invalidate(void)
{
	only_table = InvalidOid;
	invalidations++;
}

static Oid
find_named_table(bool missing_ok)
{
	List *name = stringToQualifiedNameList(default_table_name, NULL);
	Oid table = RangeVarGetRelid(makeRangeVarFromNameList(name), AccessShareLock, true);

	if (!OidIsValid(table) && !missing_ok)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation \"%s\" does not exist", default_table_name),
				errhint("Correct the setting diskconn.default_table."));
	return table;
}

static Oid
find_only_table(bool missing_ok)
{
	List *tables = indexed_tables();
	StringInfoData names;
	ListCell *cell;

	if (list_length(tables) == 1)
		return linitial_oid(tables);
	if (missing_ok)
		return InvalidOid;
	if (tables == NIL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("no table in this database has a diskconn index"),
				errhint("Create one with dc_create_index()."));

	initStringInfo(&names);
	foreach(cell, tables)
		appendStringInfo(&names, "%s%s", names.len > 0 ? ", " : "",
						 relation_label(lfirst_oid(cell)));
	ereport(
		ERROR, errcode(ERRCODE_AMBIGUOUS_PARAMETER),
		errmsg("more than one table has a diskconn index"),
		errdetail("The indexed tables are %s.", names.data),
		errhint(
			"Pass the table as the first argument, or set diskconn.default_table."));
}

Oid
default_table(bool missing_ok)
{
	uint64 before;
	Oid table;

	if (default_table_name != NULL && default_table_name[0] != '\0')
		return find_named_table(missing_ok);

	/* The start of the transaction may be long past. */
	AcceptInvalidationMessages();
	if (OidIsValid(only_table))
		return only_table;
	before = invalidations;
	table = find_only_table(missing_ok);
	if (before == invalidations)
		only_table = table;
	return table;
}
