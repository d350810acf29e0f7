/*
 * track.c
 *	  The SQL functions with which an owner tracks clusters, and the tracker's trigger.
 */
#include "postgres.h"

#include <math.h>

#include "commands/trigger.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/timestamp.h"

#include "pg/capture/record.h"
#include "pg/catalog/privilege.h"
#include "pg/memory/wakeup.h"
#include "pg/row/decode.h"
#include "pg/track/step.h"
#include "pg/track/tables.h"

static _Noreturn void
report_not_tracked(Oid table)
{
	ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
			errmsg("table \"%s\" is not tracked", get_rel_name(table)),
			errhint("Start with dc_track()."));
}

static int64
interval_microseconds(Datum interval)
{
	double seconds = DatumGetFloat8(
		DirectFunctionCall2(interval_part, CStringGetTextDatum("epoch"), interval));

	if (seconds < 0 || seconds > SECS_PER_YEAR * 100.0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("every must be between zero and a hundred years"),
				errdetail("The call gives %s.",
						  DatumGetCString(DirectFunctionCall1(interval_out, interval))),
				errhint("For steps on dc_refresh() only, pass NULL."));
	return (int64) rint(seconds * USECS_PER_SEC);
}

PG_FUNCTION_INFO_V1(diskconn_track);

Datum
diskconn_track(PG_FUNCTION_ARGS)
{
	Tracking tracking = {.table = PG_GETARG_OID(0)};
	Definition definition;

	if (PG_ARGISNULL(0))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("the table to track cannot be NULL"));
	PreventCommandIfReadOnly("dc_track()");

	/* This keeps out another call, and neither readers nor writers. */
	lock_as_owner(tracking.table, ShareUpdateExclusiveLock);
	definition = indexed_table_open(tracking.table)->definition;
	if (tracking_load(tracking.table, &tracking))
		ereport(ERROR, errcode(ERRCODE_DUPLICATE_OBJECT),
				errmsg("table \"%s\" is already tracked", get_rel_name(tracking.table)),
				errhint("To change how, call dc_untrack() first."));
	tracking_drop(tracking.table);

	tracking.every =
		PG_ARGISNULL(2) ? ONLY_ON_REFRESH : interval_microseconds(PG_GETARG_DATUM(2));
	if (tracking.every != ONLY_ON_REFRESH &&
		get_rel_persistence(tracking.table) == RELPERSISTENCE_TEMP)
		ereport(NOTICE, errmsg("a temporary table takes steps only on dc_refresh()"));
	tracker_tables_prepare(&tracking, &definition,
						   PG_ARGISNULL(1) ? get_rel_name(tracking.table)
										   : text_to_cstring(PG_GETARG_TEXT_PP(1)));
	PG_RETURN_INT64(step_start(&tracking));
}

PG_FUNCTION_INFO_V1(diskconn_refresh);

Datum
diskconn_refresh(PG_FUNCTION_ARGS)
{
	Oid table = PG_GETARG_OID(0);
	Tracking tracking;

	PreventCommandIfReadOnly("dc_refresh()");
	lock_as_owner(table, AccessShareLock);
	if (!tracking_load(table, &tracking))
		report_not_tracked(table);
	PG_RETURN_INT64(step_take(&tracking));
}

PG_FUNCTION_INFO_V1(diskconn_untrack);

Datum
diskconn_untrack(PG_FUNCTION_ARGS)
{
	Oid table = PG_GETARG_OID(0);

	PreventCommandIfReadOnly("dc_untrack()");
	lock_as_owner(table, AccessExclusiveLock);
	if (!tracking_drop(table) && !PG_GETARG_BOOL(1))
		report_not_tracked(table);
	PG_RETURN_VOID();
}

/* Whether an UPDATE has left alone all that a step reads, as when it names a cluster. */
static bool
is_harmless_update(const TriggerData *data)
{
	static const char *const names[] = {"key",    "cluster",   "size",
										"digest", "last_step", "last_cluster"};
	TupleDesc descriptor = RelationGetDescr(data->tg_relation);

	if (!TRIGGER_FIRED_BY_UPDATE(data->tg_event) ||
		!TRIGGER_FIRED_FOR_ROW(data->tg_event))
		return false;
	slot_getallattrs(data->tg_trigslot);
	slot_getallattrs(data->tg_newslot);
	for (size_t i = 0; i < lengthof(names); i++)
	{
		int attnum = SPI_fnumber(descriptor, names[i]);

		if (attnum > 0 &&
			!slots_agree_on(data->tg_trigslot, data->tg_newslot, attnum - 1))
			return false;
	}
	return true;
}

PG_FUNCTION_INFO_V1(diskconn_tracker);

/*
 * It is there to hold what is tracked; see tracking.c.  It also tells of what no log
 * does.
 */
Datum
diskconn_tracker(PG_FUNCTION_ARGS)
{
	const TriggerData *data = (TriggerData *) fcinfo->context;

	if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_AFTER(data->tg_event))
		report_capture_misuse("dc_tracker");
	if (TRIGGER_FIRED_BY_TRUNCATE(data->tg_event))
		wakeup_note_change(ALL_TABLES);
	else if (!is_harmless_update(data))
		step_note_write(data->tg_trigger->tgconstrrelid);
	return PointerGetDatum(NULL);
}
