/*
 * tables.c
 *	  Making the tracker's tables, and checking that they are still as it needs them.
 *
 * Three are for users.  The fourth holds what a step has to know besides, and is
 * dumped with them: the last step and id in a row of their own, and a digest of each
 * cluster's disks, which tells whether they have moved when no log does.  It also
 * marks the other three as ours once they are no longer tracked, as their comments do.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "commands/comment.h"
#include "datatype/timestamp.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "pg/catalog/privilege.h"
#include "pg/track/batch.h"
#include "pg/track/tables.h"

#define MAX_COLUMNS 6

/* The key's type is InvalidOid. */
typedef struct Column
{
	const char *name;
	Oid type;
	const char *constraint;
} Column;

typedef struct Shape
{
	Column columns[MAX_COLUMNS + 1];
	const char *indexed; /* a column */
	const char *comment;
} Shape;

static const Shape shapes[NUM_TRACKER_ROLES] = {
	[TRACKER_MEMBERS] = {{{"key", InvalidOid, "PRIMARY KEY"},
						  {"cluster", INT8OID, "NOT NULL"}},
						 "cluster",
						 "the cluster of each row"},
	[TRACKER_CLUSTERS] = {{{"cluster", INT8OID, "PRIMARY KEY"},
						   {"size", INT8OID, "NOT NULL"},
						   {"born", INT8OID, "NOT NULL"},
						   {"changed", INT8OID, "NOT NULL"}},
						  NULL,
						  "the clusters that exist"},
	[TRACKER_EVENTS] =
		{{{"step", INT8OID, "NOT NULL"},
		  {"at", TIMESTAMPTZOID, "NOT NULL"},
		  {"event", TEXTOID, "NOT NULL"},
		  {"source", INT8OID, ""},
		  {"target", INT8OID, ""},
		  {"size", INT8OID, "NOT NULL"}},
		 "step",
		 "what has happened to the clusters; delete what is no longer needed"},
	[TRACKER_STATE] = {{{"cluster", INT8OID, "PRIMARY KEY"},
						{"digest", INT8OID, ""},
						{"last_step", INT8OID, ""},
						{"last_cluster", INT8OID, ""}},
					   NULL,
					   "internal; keep it with the members, clusters and events"}};

/* The prefix of the first table that still has the name that it was given. */
static const char *
find_prefix(const Tracking *tracking)
{
	for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
	{
		const char *name = get_rel_name(tracking->tables[role]);
		const char *suffix = name != NULL ? strrchr(name, '_') : NULL;

		if (suffix != NULL && strcmp(suffix + 1, tracker_role_name(role)) == 0)
			return pnstrdup(name, suffix - name);
	}
	return get_rel_name(tracking->table);
}

int
errhint_track_again(const Tracking *tracking)
{
	const char *name = quote_literal_cstr(relation_label(tracking->table));

	return errhint(
		"Mend that, or call dc_untrack(%s) and then dc_track(%s, %s, %s), which makes any table that is missing and keeps those that have its prefix.",
		name, name, quote_literal_cstr(find_prefix(tracking)),
		tracking->every == ONLY_ON_REFRESH
			? "NULL"
			: psprintf("'%.6f s'", (double) tracking->every / USECS_PER_SEC));
}

static char *
comment_for(TrackerRole role)
{
	return psprintf("diskconn: %s", shapes[role].comment);
}

static Oid
column_type(const Column *column, const Definition *definition)
{
	return OidIsValid(column->type) ? column->type
									: definition->columns[ROLE_KEY].base_type;
}

/* Why a relation cannot serve in a role, or NULL. */
static char *
find_fault(Oid relid, TrackerRole role, const Definition *definition)
{
	const char *name = get_rel_name(relid);

	if (get_rel_relkind(relid) != RELKIND_RELATION)
		return psprintf("\"%s\" is not an ordinary table.", name);

	/* Otherwise one role's triggers would run as another. */
	if (relation_owner(relid) != relation_owner(definition->table))
		return psprintf("Table \"%s\" is not owned by %s, as \"%s\" is.", name,
						GetUserNameFromId(relation_owner(definition->table), false),
						get_rel_name(definition->table));
	for (const Column *column = shapes[role].columns; column->name != NULL; column++)
	{
		Oid type = column_type(column, definition);

		if (get_atttype(relid, get_attnum(relid, column->name)) != type)
			return psprintf("Table \"%s\" has no column \"%s\" of type %s.", name,
							column->name, format_type_be(type));
	}
	return NULL;
}

void
tracker_tables_open(const Tracking *tracking, const Definition *definition)
{
	for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
	{
		Oid relid = tracking->tables[role];
		const char *fault;

		if (OidIsValid(relid))
			LockRelationOid(relid, RowExclusiveLock);
		if (get_rel_name(relid) == NULL)
			fault = psprintf(
				"Its %s table, or the trigger that marks it, has been dropped.",
				tracker_role_name(role));
		else
			fault = find_fault(relid, role, definition);
		if (fault != NULL)
			ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
					errmsg("cannot go on tracking the clusters of table \"%s\"",
						   get_rel_name(tracking->table)),
					errdetail_internal("%s", fault), errhint_track_again(tracking));
	}
}

static char *
list_columns(TrackerRole role, const Definition *definition)
{
	Oid collation = definition->columns[ROLE_KEY].collation;
	StringInfoData list;

	initStringInfo(&list);
	for (const Column *column = shapes[role].columns; column->name != NULL; column++)
	{
		appendStringInfo(&list, "%s%s %s", list.len > 0 ? ", " : "", column->name,
						 format_type_extended(column_type(column, definition), -1,
											  FORMAT_TYPE_TYPEMOD_GIVEN |
												  FORMAT_TYPE_FORCE_QUALIFY));
		if (!OidIsValid(column->type) && OidIsValid(collation))
			appendStringInfo(&list, " COLLATE %s", generate_collation_name(collation));
		appendStringInfo(&list, " %s", column->constraint);
	}
	return list.data;
}

static Oid
create_table(TrackerRole role, const Definition *definition, const char *name)
{
	Oid schema = get_rel_namespace(definition->table);
	const char *table =
		quote_qualified_identifier(get_namespace_name_or_temp(schema), name);
	const char *owner = GetUserNameFromId(relation_owner(definition->table), false);

	/* The room is for updates that need no new index entry. */
	sql_run(psprintf("CREATE TABLE %s (%s) WITH (fillfactor = %d)", table,
					 list_columns(role, definition), role == TRACKER_EVENTS ? 100 : 90),
			NULL, NULL);
	if (shapes[role].indexed != NULL)
		sql_run(psprintf("CREATE INDEX ON %s (%s)", table, shapes[role].indexed), NULL,
				NULL);

	/* With no key, it could otherwise not be pruned while it is published. */
	if (role == TRACKER_EVENTS)
		sql_run(psprintf("ALTER TABLE %s REPLICA IDENTITY FULL", table), NULL, NULL);
	sql_run(psprintf("COMMENT ON TABLE %s IS %s", table,
					 quote_literal_cstr(comment_for(role))),
			NULL, NULL);
	sql_run(psprintf("ALTER TABLE %s OWNER TO %s", table, quote_identifier(owner)),
			NULL, NULL);
	return get_relname_relid(name, schema);
}

static char *
table_name(const char *prefix, TrackerRole role)
{
	char *name = psprintf("%s_%s", prefix, tracker_role_name(role));

	if (strlen(name) >= NAMEDATALEN)
		ereport(ERROR, errcode(ERRCODE_NAME_TOO_LONG),
				errmsg("table name \"%s\" would be too long", name),
				errhint("Pass a shorter prefix."));
	return name;
}

static void
check_left_over(const Tracking *tracking, TrackerRole role,
				const Definition *definition)
{
	Oid relid = tracking->tables[role];
	const char *comment;
	const char *fault;

	lock_existing_table(relid, AccessShareLock);
	comment = GetComment(relid, RelationRelationId, 0);
	if (!OidIsValid(tracking->tables[TRACKER_STATE]) &&
		(comment == NULL || strcmp(comment, comment_for(role)) != 0))
		fault = "It is not one that dc_untrack() left.";
	else if (OidIsValid(tracked_into(relid)))
		fault = psprintf("It holds the clusters of table \"%s\".",
						 get_rel_name(tracked_into(relid)));
	else
		fault = find_fault(relid, role, definition);
	if (fault != NULL)
		ereport(
			ERROR, errcode(ERRCODE_DUPLICATE_TABLE),
			errmsg("relation \"%s\" already exists", get_rel_name(relid)),
			errdetail_internal("%s", fault),
			errhint("Pass another prefix, or alter, rename or drop that relation."));
}

void
tracker_tables_prepare(Tracking *tracking, const Definition *definition,
					   const char *prefix)
{
	Oid schema = get_rel_namespace(tracking->table);

	for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
		tracking->tables[role] = get_relname_relid(table_name(prefix, role), schema);
	for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
	{
		if (OidIsValid(tracking->tables[role]))
			check_left_over(tracking, role, definition);
	}
	for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
	{
		if (!OidIsValid(tracking->tables[role]))
			tracking->tables[role] =
				create_table(role, definition, table_name(prefix, role));
	}
}
