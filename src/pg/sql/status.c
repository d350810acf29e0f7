/*
 * status.c
 *	  What the view dc_indexes reports.
 *
 * Nothing here loads an engine, or waits for one or for a table's lock.
 */
#include "postgres.h"

#include "funcapi.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "pg/catalog/members.h"
#include "pg/catalog/privilege.h"
#include "pg/catalog/view.h"
#include "pg/log/log.h"
#include "pg/memory/pool.h"
#include "pg/memory/registry.h"
#include "pg/memory/wakeup.h"
#include "pg/track/step.h"
#include "pg/types/instant.h"

/* The result columns of dc_index_status(). */
enum
{
	OUT_TABLE,
	OUT_FIRST_ROLE,
	OUT_FIXED_RADIUS = OUT_FIRST_ROLE + ROLE_TIME,
	OUT_METRIC,
	OUT_SRID,
	OUT_STRATEGY,
	OUT_ACTIVE_STRATEGY,
	OUT_ON_DETOUR,
	OUT_CAPTURING,
	OUT_LOADED,
	OUT_SITES,
	OUT_LEFT_OUT,
	OUT_MEMORY_BYTES,
	OUT_BUILDS,
	OUT_COPIES,
	NUM_OUT
};

static void
put_index(ReturnSetInfo *set, Definition *definition)
{
	Oid table = definition->table;
	EngineStatus status = registry_status(table);
	bool capturing = member_not_capturing(find_members(table, NoLock, NULL)) == NULL;
	DcStrategy active =
		status.strategy.broken ? DC_DYNAMIC : definition_options(definition).strategy;
	const char *metric = definition->metric.geodesic ? "geodesic" : "planar";
	Datum values[NUM_OUT] = {
		[OUT_TABLE] = ObjectIdGetDatum(table),
		[OUT_FIXED_RADIUS] = Float8GetDatum(definition->fixed_radius),
		[OUT_METRIC] = CStringGetTextDatum(metric),
		[OUT_SRID] = Int32GetDatum(definition->srid),
		[OUT_STRATEGY] = CStringGetTextDatum(strategy_name(definition->strategy)),
		[OUT_ACTIVE_STRATEGY] = CStringGetTextDatum(strategy_name(active)),
		[OUT_ON_DETOUR] = BoolGetDatum(status.strategy.on_detour),
		[OUT_CAPTURING] = BoolGetDatum(capturing),
		[OUT_LOADED] = BoolGetDatum(status.loaded),
		[OUT_SITES] = Int64GetDatum(status.sites),
		[OUT_LEFT_OUT] = Int64GetDatum(status.left_out),
		[OUT_MEMORY_BYTES] = Int64GetDatum(status.memory_bytes),
		[OUT_BUILDS] = Int64GetDatum(status.history.builds),
		[OUT_COPIES] = Int64GetDatum(status.history.copies)};
	bool nulls[NUM_OUT] = {[OUT_FIXED_RADIUS] = definition_has(definition, ROLE_RADIUS),
						   [OUT_SRID] =
							   definition->location_type.kind == LOCATION_POINT,
						   [OUT_ACTIVE_STRATEGY] = !status.loaded,
						   [OUT_SITES] = !status.loaded,
						   [OUT_LEFT_OUT] = !status.loaded};

	for (ColumnRole role = 0; role < ROLE_TIME; role++)
	{
		values[OUT_FIRST_ROLE + role] = NameGetDatum(&definition->columns[role].name);
		nulls[OUT_FIRST_ROLE + role] = !definition_has(definition, role);
	}
	tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
}

static bool
load_if_visible(Oid table, Definition *definition)
{
	return definition_try_load(table, definition) && may_query(definition);
}

PG_FUNCTION_INFO_V1(diskconn_index_status);

Datum
diskconn_index_status(PG_FUNCTION_ARGS)
{
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	registry_sweep();
	foreach(cell, indexed_tables())
	{
		/* The lock keeps the catalog rows in place; without it they likely stay. */
		bool locked = ConditionalLockRelationOid(lfirst_oid(cell), AccessShareLock);
		Definition definition;

		if (load_if_visible(lfirst_oid(cell), &definition))
			put_index((ReturnSetInfo *) fcinfo->resultinfo, &definition);
		if (locked)
			UnlockRelationOid(lfirst_oid(cell), AccessShareLock);
	}
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(diskconn_log_entries);

/* A function of its own, so that its scan is made only if its column is used. */
Datum
diskconn_log_entries(PG_FUNCTION_ARGS)
{
	const TriggerRow *capture = find_capture_trigger(base_table(PG_GETARG_OID(0)),
													 InvalidOid, PG_GETARG_OID(0));
	Definition definition;

	if (capture == NULL || !load_if_visible(PG_GETARG_OID(0), &definition))
		PG_RETURN_NULL();
	PG_RETURN_INT64(log_count_transactions(capture->oid));
}

PG_FUNCTION_INFO_V1(diskconn_pending_changes);

Datum
diskconn_pending_changes(PG_FUNCTION_ARGS)
{
	const TriggerRow *capture = find_capture_trigger(base_table(PG_GETARG_OID(0)),
													 InvalidOid, PG_GETARG_OID(0));
	EngineStatus status = registry_status(PG_GETARG_OID(0));
	Moment moment = {status.xmax, status.nrunning, status.running};
	Definition definition;

	if (!status.loaded || capture == NULL ||
		!load_if_visible(PG_GETARG_OID(0), &definition))
		PG_RETURN_NULL();
	PG_RETURN_INT64(status.unapplied + log_count_unseen(capture->oid, &moment));
}

static const char *
describe_reason(BuildReason reason)
{
	static const char *const words[] = {[BUILD_NOT_LOADED] = "not loaded",
										[BUILD_EVICTED] = "unloaded",
										[BUILD_UNFINISHED] = "interrupted",
										[BUILD_CREATED] = "created",
										[BUILD_REINDEX] = "dc_reindex",
										[BUILD_DDL] = "ddl",
										[BUILD_BULK] = "bulk change",
										[BUILD_TRIMMED] = "log trimmed",
										[BUILD_CHEAPER] = "cheaper than catching up",
										[BUILD_CORRUPT] = "corrupt",
										[BUILD_COMPACTION] = "compaction",
										[BUILD_OWN_CHANGES] = "own changes",
										[BUILD_OLD_SNAPSHOT] = "old snapshot"};

	return words[reason];
}

PG_FUNCTION_INFO_V1(diskconn_index_history);

Datum
diskconn_index_history(PG_FUNCTION_ARGS)
{
	EngineHistory history = registry_status(PG_GETARG_OID(0)).history;
	int worker = wakeup_worker_pid();
	Datum values[] = {CStringGetTextDatum(describe_reason(history.reason)),
					  TimestampTzGetDatum(history.built_at),
					  CStringGetTextDatum(history.error),
					  TimestampTzGetDatum(history.failed_at), Int32GetDatum(worker)};
	bool nulls[] = {history.builds == 0, history.builds == 0, history.failed_at == 0,
					history.failed_at == 0, worker == 0};
	Definition definition;
	TupleDesc descriptor;

	if (!load_if_visible(PG_GETARG_OID(0), &definition))
		PG_RETURN_NULL();
	get_call_result_type(fcinfo, NULL, &descriptor);
	PG_RETURN_DATUM(
		HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(descriptor), values, nulls)));
}

PG_FUNCTION_INFO_V1(diskconn_index_rules);

Datum
diskconn_index_rules(PG_FUNCTION_ARGS)
{
	Definition definition;
	TupleDesc descriptor;

	if (!load_if_visible(PG_GETARG_OID(0), &definition))
		PG_RETURN_NULL();
	get_call_result_type(fcinfo, NULL, &descriptor);
	PG_RETURN_DATUM(HeapTupleGetDatum(heap_form_tuple(
		BlessTupleDesc(descriptor),
		(Datum[]){NameGetDatum(&definition.columns[ROLE_TIME].name),
				  IntervalPGetDatum(gap_to_interval(definition.metric.max_gap)),
				  Int32GetDatum(definition.min_points)},
		(bool[]){!definition.metric.timed, !definition.metric.timed, false})));
}

PG_FUNCTION_INFO_V1(diskconn_tracking);

/* NULL if the table is not tracked.  It waits for no lock on the table. */
Datum
diskconn_tracking(PG_FUNCTION_ARGS)
{
	Oid table = PG_GETARG_OID(0);
	Definition definition;
	Tracking tracking;
	bool behind;

	if (!load_if_visible(table, &definition) || !tracking_load(table, &tracking))
		PG_RETURN_NULL();
	behind = !try_lock_members(table) ||
			 !members_can_be_asked(find_members(table, AccessShareLock, NULL)) ||
			 !OidIsValid(tracking.tables[TRACKER_EVENTS]) ||
			 step_is_due(&tracking, indexed_table_open(table));
	PG_RETURN_TEXT_P(cstring_to_text(behind ? "behind" : "current"));
}

PG_FUNCTION_INFO_V1(diskconn_shared_memory);

Datum
diskconn_shared_memory(PG_FUNCTION_ARGS)
{
	registry_sweep();
	PG_RETURN_INT64((int64) pool_bytes());
}
