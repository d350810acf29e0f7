/*
 * task.c
 *	  Running one piece of the worker's work so that it harms nobody.
 *
 * Nobody is to wait for the worker.  It only tries the locks of a table, and gives up
 * on any other lock long before a deadlock would be looked for.  During long work it
 * looks whether anyone has come to wait for its locks, and if so cancels itself.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_class.h"
#include "catalog/pg_database.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/lmgr.h"
#include "storage/proc.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "pg/base/compat.h"
#include "pg/base/interrupts.h"
#include "pg/catalog/privilege.h"
#include "pg/worker/task.h"

#define LOCK_PATIENCE "200ms"
#define LOOK_INTERVAL_MS 20

static TimestampTz last_look;
static bool yielding;
static Oid definition_trigger; /* of the running task's table, once it is known */

/* This is the lock that a new connection takes. */
bool
database_is_claimed(void)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, InvalidOid, DatabaseRelationId, MyDatabaseId, 0);
	if (LockAcquire(&tag, RowExclusiveLock, true, true) == LOCKACQUIRE_NOT_AVAIL)
		return true;
	LockRelease(&tag, RowExclusiveLock, true);
	return false;
}

/*
 * LockHasWaiters() does not work for locks taken on the fast path, as ours are.  We
 * read without the lock manager's locks: its memory stays, and a mistake costs only a
 * retry.
 */
static bool
waits_for_us(const volatile PGPROC *process)
{
	const LOCK *lock = process->waitLock;
	LOCKMODE wanted = process->waitLockMode;
	VirtualTransactionId own;
	LOCKTAG own_tag;
	LOCKTAG tag;

	if (lock == NULL)
		return false;
	tag = lock->tag;

	/* This is how the commands that run CONCURRENTLY wait. */
	GET_VXID_FROM_PGPROC(own, *MyProc);
	SET_LOCKTAG_VIRTUALTRANSACTION(own_tag, own);
	if (memcmp(&tag, &own_tag, sizeof(LOCKTAG)) == 0)
		return true;

	for (LOCKMODE held = AccessShareLock; held <= RowExclusiveLock; held++)
	{
		if (tag.locktag_type == LOCKTAG_RELATION && DoLockModesConflict(held, wanted) &&
			LockHeldByMe(&tag, held, false))
			return true;
	}
	return false;
}

static bool
is_in_the_way(void)
{
	for (uint32 i = 0; i < ProcGlobal->allProcCount; i++)
	{
		if (waits_for_us(&ProcGlobal->allProcs[i]))
			return true;
	}
	return database_is_claimed();
}

static void
look_for_waiters(void)
{
	TimestampTz now = GetCurrentTimestamp();

	if (yielding || !TimestampDifferenceExceeds(last_look, now, LOOK_INTERVAL_MS))
		return;
	last_look = now;
	yielding = is_in_the_way();
	if (yielding)
		QueryCancelPending = InterruptPending = true;
}

void
tasks_prepare(void)
{
	static const char *const settings[][2] = {
		{"lock_timeout", LOCK_PATIENCE},
		{"statement_timeout", "0"},
		{"default_transaction_isolation", "read committed"},
		{"default_transaction_read_only", "off"},
		{"transaction_timeout", "0"},
		{"jit", "off"}};

	for (size_t i = 0; i < lengthof(settings); i++)
	{
		if (GetConfigOption(settings[i][0], true, false) != NULL)
			SetConfigOption(settings[i][0], settings[i][1], PGC_SUSET, PGC_S_OVERRIDE);
	}
	registry_in_background = true;
}

typedef struct Job
{
	Oid table;
	const char *activity;
	Task task;               /* if it has a table */
	void (*look)(void *arg); /* if not */
	void *arg;
} Job;

static TaskOutcome
run_in_transaction(Oid table, const char *activity, Task task, void *arg)
{
	RoleSwitch previous;
	List *definitions;

	if (!try_lock_members(table))
		return TASK_YIELDED;
	definitions = extension_is_installed() ? find_definition_triggers(table) : NIL;
	if (definitions == NIL || get_rel_persistence(table) == RELPERSISTENCE_TEMP)
		return TASK_SKIPPED;
	definition_trigger = ((const TriggerRow *) linitial(definitions))->oid;

	pgstat_report_activity(
		STATE_RUNNING, psprintf("diskconn: %s %s", activity, relation_label(table)));
	last_look = GetCurrentTimestamp();
	interrupt_hook = look_for_waiters;
	previous = become_owner(table, false);
	PushActiveSnapshot(GetTransactionSnapshot());
	task(indexed_table_open(table), arg);
	PopActiveSnapshot();
	restore_role(&previous);
	return TASK_DONE;
}

/* A standby's recovery cancels with a serialization failure, or with a deadlock. */
static bool
is_passing(int sqlstate)
{
	return sqlstate == ERRCODE_LOCK_NOT_AVAILABLE ||
		   (sqlstate == ERRCODE_QUERY_CANCELED && yielding) ||
		   sqlstate == ERRCODE_T_R_SERIALIZATION_FAILURE ||
		   sqlstate == ERRCODE_T_R_DEADLOCK_DETECTED;
}

static TaskOutcome
recover(Oid table, const char *activity, MemoryContext caller)
{
	TaskOutcome outcome = TASK_YIELDED;
	ErrorData *error;

	HOLD_INTERRUPTS();
	MemoryContextSwitchTo(caller);
	error = CopyErrorData();
	FlushErrorState();
	AbortOutOfAnyTransaction();
	MemoryContextSwitchTo(caller);
	RESUME_INTERRUPTS();

	if (!is_passing(error->sqlerrcode))
	{
		ereport(LOG, errcode(error->sqlerrcode),
				errmsg("diskconn worker failed while %s%s: %s", activity,
					   OidIsValid(table) ? psprintf(" table %u", table) : "",
					   error->message),
				error->detail != NULL ? errdetail_internal("%s", error->detail) : 0,
				error->hint != NULL ? errhint("%s", error->hint) : 0);
		if (OidIsValid(definition_trigger))
			registry_note_error(table, definition_trigger, error->message);
		outcome = TASK_FAILED;
	}
	FreeErrorData(error);
	return outcome;
}

static TaskOutcome
run_job(const Job *job)
{
	MemoryContext caller = CurrentMemoryContext;
	volatile TaskOutcome outcome = TASK_FAILED;

	/* A cancel that came between two tasks was for neither. */
	QueryCancelPending = yielding = false;
	definition_trigger = InvalidOid;
	PG_TRY();
	{
		SetCurrentStatementStartTimestamp();
		StartTransactionCommand();
		if (job->look != NULL)
			job->look(job->arg);
		else
			outcome =
				run_in_transaction(job->table, job->activity, job->task, job->arg);
		interrupt_hook = NULL;
		CommitTransactionCommand();
	}
	PG_CATCH();
	{
		interrupt_hook = NULL;
		outcome = recover(job->table, job->activity, caller);
	}
	PG_END_TRY();
	MemoryContextSwitchTo(caller);
	QueryCancelPending = false;
	pgstat_report_activity(STATE_IDLE, NULL);
	return outcome;
}

TaskOutcome
task_run(Oid table, const char *activity, Task task, void *arg)
{
	return run_job(
		&(Job){.table = table, .activity = activity, .task = task, .arg = arg});
}

void
task_run_unbound(void (*look)(void *arg), void *arg)
{
	(void) run_job(
		&(Job){.activity = "reading the catalogs", .look = look, .arg = arg});
}
