/*
 * module.c
 *	  Loading the library: its settings, and every hook that it sets.
 *
 * The library may be loaded at any point of any transaction.  That is early enough,
 * since each hook only tends state that the library itself has made since.
 */
#include "postgres.h"

#include <limits.h>

#include "access/xact.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_class.h"
#include "catalog/pg_database.h"
#include "catalog/pg_trigger.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/capture/clock.h"
#include "pg/capture/lineage.h"
#include "pg/capture/queue.h"
#include "pg/capture/record.h"
#include "pg/capture/serializable.h"
#include "pg/capture/unheard.h"
#include "pg/catalog/default_table.h"
#include "pg/log/trim.h"
#include "pg/memory/pool.h"
#include "pg/memory/segment.h"
#include "pg/memory/wakeup.h"
#include "pg/serve/statement.h"
#include "pg/serve/table_snapshot.h"
#include "pg/track/step.h"
#include "pg/worker/launcher.h"
#include "pg/worker/worker.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void); /* NOLINT: the server chose the name */

static object_access_hook_type next_object_access_hook;
static ExecutorStart_hook_type next_executor_start_hook;

/* Whether this transaction may have dropped an index, or a database that had some. */
static bool dropped_trigger;
static bool dropped_database;

static void
on_object_access(ObjectAccessType access, Oid catalog, Oid object, int column,
				 void *arg)
{
	if (next_object_access_hook != NULL)
		next_object_access_hook(access, catalog, object, column, arg);
	if (access == OAT_TRUNCATE)
		journals_at_truncate(object);

	/* Or the next statement's snapshot would look no different. */
	if (access == OAT_TRUNCATE && get_rel_relkind(object) == RELKIND_FOREIGN_TABLE)
		(void) GetCurrentCommandId(true);
	if ((access == OAT_POST_CREATE || access == OAT_POST_ALTER) &&
		catalog == TriggerRelationId)
		journals_at_alter_trigger(object);
	if (access == OAT_TRUNCATE || catalog == TriggerRelationId ||
		(access == OAT_POST_ALTER && catalog == RelationRelationId))
		wakeup_note_change(ALL_TABLES);
	dropped_trigger |= access == OAT_DROP && catalog == TriggerRelationId;
	dropped_database |= access == OAT_DROP && catalog == DatabaseRelationId;
}

static void
on_executor_start(QueryDesc *query, int flags)
{
	if (next_executor_start_hook != NULL)
		next_executor_start_hook(query, flags);
	else
		standard_ExecutorStart(query, flags);
	statement_note_start(query);
}

static void
on_relcache_invalidation(Datum arg, Oid relid)
{
	extension_objects_invalidate(relid);
	capture_invalidate(relid);
	table_cache_invalidate(relid);
	default_table_invalidate();
	trackings_invalidate();
}

/* A view's checksum covers its functions. */
static void
on_function_invalidation(Datum arg, int cache, uint32 hash)
{
	capture_invalidate(InvalidOid);
	table_cache_invalidate(InvalidOid);
}

static void
before_commit(bool preparing)
{
	ListCell *cell;

	foreach(cell, journals_write_log(preparing, dropped_trigger))
		wakeup_note_change(table_mask(lfirst_oid(cell)));
	serializable_check_writes();
	if (wakeup_has_changes() && !wakeup_is_wanted() && automatic_trackings() != NIL)
		wakeup_insist();
	if (dropped_trigger && extension_is_installed())
		trim_dropped_indexes();
	if (dropped_trigger || dropped_database)
		registry_sweep();
	segments_unmap_destroyed();
}

static void
end_of_xact(void)
{
	dropped_trigger = false;
	dropped_database = false;
	table_snapshots_at_end_of_xact();
	table_cache_at_end_of_xact();
	journals_at_end_of_xact();
	clock_at_end_of_xact();
	queue_at_end_of_xact();
	unheard_at_end_of_xact();
	lineage_at_end_of_xact();
	serializable_at_end_of_xact();
	step_at_end_of_xact();
}

static void
on_xact_event(XactEvent event, void *arg)
{
	switch (event)
	{
		case XACT_EVENT_PRE_COMMIT:
		case XACT_EVENT_PRE_PREPARE:
			before_commit(event == XACT_EVENT_PRE_PREPARE);
			break;
		case XACT_EVENT_PARALLEL_PRE_COMMIT:
			break;
		case XACT_EVENT_ABORT:
		case XACT_EVENT_PARALLEL_ABORT:
			registry_at_abort(TopSubTransactionId);
			wakeup_at_abort(false);
			end_of_xact();
			break;
		case XACT_EVENT_COMMIT:
		case XACT_EVENT_PARALLEL_COMMIT:
		case XACT_EVENT_PREPARE:
			wakeup_at_commit();
			end_of_xact();
			break;
	}
}

static void
on_subxact_event(SubXactEvent event, SubTransactionId subxact, SubTransactionId parent,
				 void *arg)
{
	if (event != SUBXACT_EVENT_ABORT_SUB)
		return;
	registry_at_abort(subxact);
	wakeup_at_abort(true);
	journals_at_subabort(subxact);
	clock_at_subabort(subxact);
	queue_at_subabort(subxact);
	unheard_at_subabort(subxact);
	serializable_at_subabort(subxact);
	step_at_abort(subxact);

	/* Locks on tables may go with it. */
	cache_clock++;
}

void
_PG_init(void)
{
	DefineCustomStringVariable(
		"diskconn.default_table", "Sets the table that the short forms ask about.",
		"If empty, it is the database's only indexed table.", &default_table_name, "",
		PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomIntVariable(
		"diskconn.max_memory", "Limits the shared memory of all indexes together.",
		"The least recently used are unloaded to stay below it. -1 means no limit.",
		&max_memory_kb, -1, -1, INT_MAX, PGC_SUSET, GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomBoolVariable("diskconn.worker",
							 "Keeps indexes up to date in the background.",
							 "No answer depends on it.", &worker_enabled, true,
							 PGC_SUSET, 0, NULL, NULL, NULL);
	DefineCustomIntVariable(
		"diskconn.worker_idle_time",
		"Sets how long the background worker stays when no index is used.", NULL,
		&worker_idle_seconds, 10, 1, INT_MAX / 1000, PGC_SIGHUP, GUC_UNIT_S, NULL, NULL,
		NULL);
	DefineCustomIntVariable("diskconn.max_workers",
							"Sets how many databases may have a worker at one time.",
							"-1 means half of max_worker_processes.", &max_workers, -1,
							-1, INT_MAX, PGC_SIGHUP, 0, NULL, NULL, NULL);
	MarkGUCPrefixReserved("diskconn");

	pool_reserve_space();
	wakeup_reserve_space();
	launcher_register();
	next_object_access_hook = object_access_hook;
	object_access_hook = on_object_access;
	next_executor_start_hook = ExecutorStart_hook;
	ExecutorStart_hook = on_executor_start;
	CacheRegisterRelcacheCallback(on_relcache_invalidation, (Datum) 0);
	CacheRegisterSyscacheCallback(PROCOID, on_function_invalidation, (Datum) 0);
	RegisterXactCallback(on_xact_event, NULL);
	RegisterSubXactCallback(on_subxact_event, NULL);
}
