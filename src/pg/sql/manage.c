/*
 * manage.c
 *	  The SQL functions with which an owner creates, drops and rebuilds an index.
 */
#include "postgres.h"

#include "access/table.h"
#include "commands/tablecmds.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "pg/catalog/options.h"
#include "pg/catalog/privilege.h"
#include "pg/catalog/srid.h"
#include "pg/catalog/suggest.h"
#include "pg/catalog/tracking.h"
#include "pg/catalog/triggers.h"
#include "pg/catalog/view.h"
#include "pg/log/trim.h"
#include "pg/serve/serve.h"
#include "pg/shard/ask.h"
#include "pg/shard/pull.h"
#include "pg/sql/units.h"

/* The arguments of dc_create_index(). */
enum
{
	ARG_TABLE,
	ARG_LOCATION,
	ARG_RADIUS,
	ARG_KEY,
	ARG_FIXED_RADIUS,
	ARG_X,
	ARG_Y,
	ARG_METRIC,
	ARG_GROUP_BY,
	ARG_STRATEGY,

	/* These are not in the signature of 0.1.0, whose columns are of type name. */
	ARG_TIME_COLUMN,
	ARG_MAX_GAP,
	ARG_MIN_POINTS,
	ARG_IF_NOT_EXISTS
};

/* Keeps writers out, and makes sure that no statement of ours is one. */
static List *
lock_members(Oid table)
{
	List *members = find_members(table, ShareRowExclusiveLock, NULL);
	ListCell *cell;

	check_indexable(members);
	foreach(cell, members)
	{
		const Member *member = lfirst(cell);
		Relation relation = table_open(member->relid, NoLock);

		if (member->is_shard && base_table(table) != table)
			report_unsuitable_view(table, "is of a table with a foreign partition");
		CheckTableNotInUse(relation, "index");
		table_close(relation, NoLock);
	}
	return members;
}

static bool
has_argument(FunctionCallInfo fcinfo, int n)
{
	return n < PG_NARGS() && !PG_ARGISNULL(n);
}

static const char *
text_argument(FunctionCallInfo fcinfo, int n)
{
	return PG_ARGISNULL(n) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(n));
}

static const char *
name_argument(FunctionCallInfo fcinfo, int n)
{
	if (PG_NARGS() > ARG_TIME_COLUMN && n != ARG_TIME_COLUMN)
		return text_argument(fcinfo, n);
	return has_argument(fcinfo, n) ? NameStr(*PG_GETARG_NAME(n)) : NULL;
}

static void
create_triggers(Oid table, const IndexOptions *options)
{
	List *members = lock_members(table);
	Definition definition;

	if (find_definition_triggers(table) != NIL)
		ereport(
			ERROR, errcode(ERRCODE_DUPLICATE_OBJECT),
			errmsg("%s \"%s\" already has a diskconn index", relation_noun(table),
				   get_rel_name(table)),
			errhint(
				"Drop it first with dc_drop_index(). For a second one, index a view."));

	resolve_options(table, members, options, &definition);

	/* Dropping an indexed column with CASCADE leaves the capture trigger behind. */
	triggers_drop(table);
	triggers_create(&definition, members);
}

static bool
skips(Oid table, LOCKMODE mode)
{
	lock_as_owner(table, mode);
	if (find_definition_triggers(table) == NIL)
		return false;
	ereport(NOTICE, errcode(ERRCODE_DUPLICATE_OBJECT),
			errmsg("%s \"%s\" already has a diskconn index, skipping",
				   relation_noun(table), get_rel_name(table)));
	return true;
}

/* Opens a table whose points may all be on shards, once it has their SRID. */
static IndexedTable *
settle_shards(Oid table)
{
	IndexedTable *indexed = indexed_table_open(table);
	Definition definition = indexed->definition;

	if (indexed->storage.shards == NIL)
		return indexed;
	shards_settle_srid(&definition);
	return indexed_table_open(table);
}

/* Asking the shards also finds out at once if one is not in order. */
static int64
count_with_shards(Oid table, int64 own_rows)
{
	IndexedTable *indexed = indexed_table_open(table);

	if (indexed->storage.shards == NIL)
		return own_rows;
	UpdateActiveSnapshotCommandId();
	return (int64) shards_stats(table_snapshot_open(indexed)).rows;
}

PG_FUNCTION_INFO_V1(diskconn_create_index);

Datum
diskconn_create_index(PG_FUNCTION_ARGS)
{
	double fixed_radius =
		PG_ARGISNULL(ARG_FIXED_RADIUS) ? 0 : PG_GETARG_FLOAT8(ARG_FIXED_RADIUS);
	IndexOptions options = {
		.columns = {[ROLE_KEY] = name_argument(fcinfo, ARG_KEY),
					[ROLE_LOCATION] = name_argument(fcinfo, ARG_LOCATION),
					[ROLE_X] = name_argument(fcinfo, ARG_X),
					[ROLE_Y] = name_argument(fcinfo, ARG_Y),
					[ROLE_RADIUS] = name_argument(fcinfo, ARG_RADIUS),
					[ROLE_GROUP] = name_argument(fcinfo, ARG_GROUP_BY),
					[ROLE_TIME] = name_argument(fcinfo, ARG_TIME_COLUMN)},
		.fixed_radius = PG_ARGISNULL(ARG_FIXED_RADIUS) ? NULL : &fixed_radius,
		.metric = text_argument(fcinfo, ARG_METRIC),
		.strategy = text_argument(fcinfo, ARG_STRATEGY),
		.max_gap = has_argument(fcinfo, ARG_MAX_GAP) ? PG_GETARG_INTERVAL_P(ARG_MAX_GAP)
													 : NULL,
		.min_points =
			has_argument(fcinfo, ARG_MIN_POINTS) ? PG_GETARG_INT32(ARG_MIN_POINTS) : 1};
	Oid table = PG_GETARG_OID(ARG_TABLE);
	bool if_not_exists =
		has_argument(fcinfo, ARG_IF_NOT_EXISTS) && PG_GETARG_BOOL(ARG_IF_NOT_EXISTS);
	int64 rows;

	if (PG_ARGISNULL(ARG_TABLE))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("the table to index cannot be NULL"));
	PreventCommandIfReadOnly("dc_create_index()");

	/* The first look holds up no writer, and the second follows a concurrent call. */
	if (if_not_exists &&
		(skips(table, AccessShareLock) || skips(table, ShareRowExclusiveLock)))
		PG_RETURN_NULL();
	lock_as_owner(table, ShareRowExclusiveLock);
	create_triggers(table, &options);

	/* Like CREATE INDEX, take in every committed row, whatever the isolation level. */
	PushActiveSnapshot(GetLatestSnapshot());
	rows = count_with_shards(table, serve_new_index(settle_shards(table)));
	if (options.metric == NULL)
		notice_if_degrees(indexed_table_open(table));
	notice_if_not_metres(&indexed_table_open(table)->definition);
	PopActiveSnapshot();

	/* pg_upgrade gives triggers new OIDs, which orphans their entries. */
	trim_dropped_indexes();
	PG_RETURN_INT64(rows);
}

PG_FUNCTION_INFO_V1(diskconn_drop_index);

Datum
diskconn_drop_index(PG_FUNCTION_ARGS)
{
	Oid table = PG_GETARG_OID(0);
	bool missing_ok = PG_GETARG_BOOL(1);
	Tracking tracking;

	PreventCommandIfReadOnly("dc_drop_index()");
	lock_as_owner(table, AccessExclusiveLock);
	if (!triggers_drop(table) && !missing_ok)
		report_no_index(table);
	if (tracking_load(table, &tracking))
		ereport(NOTICE,
				errmsg("tracking of table \"%s\" rests until it has an index again",
					   get_rel_name(table)),
				errhint("To end it, call dc_untrack()."));
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(diskconn_reindex);

Datum
diskconn_reindex(PG_FUNCTION_ARGS)
{
	Oid table = PG_GETARG_OID(0);
	int64 rows;

	lock_as_owner(table, AccessShareLock);
	if (find_definition_triggers(table) == NIL)
		report_no_index(table);
	triggers_repair(table);
	srid_settle(&indexed_table_open(table)->definition);

	PushCopiedSnapshot(GetTransactionSnapshot());
	rows = count_with_shards(table,
							 serve_rebuild(table_snapshot_open(settle_shards(table))));
	PopActiveSnapshot();
	PG_RETURN_INT64(rows);
}

PG_FUNCTION_INFO_V1(diskconn_index_definition);

/* Like pg_get_indexdef(), it tells only what the catalogs show to all. */
Datum
diskconn_index_definition(PG_FUNCTION_ARGS)
{
	Definition definition;

	lock_existing_table(PG_GETARG_OID(0), AccessShareLock);
	if (!definition_load(PG_GETARG_OID(0), &definition))
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text(suggest_create_index(&definition)));
}
