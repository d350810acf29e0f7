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

#include "pg/catalog/members.h"
#include "pg/catalog/privilege.h"
#include "pg/log/log.h"
#include "pg/memory/pool.h"
#include "pg/memory/registry.h"

/* The result columns of dc_index_status(). */
enum
{
	OUT_TABLE,
	OUT_FIRST_ROLE,
	OUT_FIXED_RADIUS = OUT_FIRST_ROLE + NUM_ROLES,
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
	DcStrategy active = status.strategy.broken ? DC_DYNAMIC : definition->strategy;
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
		[OUT_BUILDS] = Int64GetDatum(status.builds),
		[OUT_COPIES] = Int64GetDatum(status.copies)};
	bool nulls[NUM_OUT] = {[OUT_FIXED_RADIUS] = definition_has(definition, ROLE_RADIUS),
						   [OUT_SRID] =
							   definition->location_type.kind == LOCATION_POINT,
						   [OUT_ACTIVE_STRATEGY] = !status.loaded,
						   [OUT_SITES] = !status.loaded,
						   [OUT_LEFT_OUT] = !status.loaded};

	for (ColumnRole role = 0; role < NUM_ROLES; role++)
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
	const TriggerRow *capture = find_capture_trigger(PG_GETARG_OID(0), InvalidOid);
	Definition definition;

	if (capture == NULL || !load_if_visible(PG_GETARG_OID(0), &definition))
		PG_RETURN_NULL();
	PG_RETURN_INT64(log_count_transactions(capture->oid));
}

PG_FUNCTION_INFO_V1(diskconn_shared_memory);

Datum
diskconn_shared_memory(PG_FUNCTION_ARGS)
{
	registry_sweep();
	PG_RETURN_INT64((int64) pool_bytes());
}
