/*
 * worker.c
 *	  The background worker of one database.
 *
 * It is started by the first question, needs no preloading, and leaves once the
 * database's indexes have been neither written nor asked for a while; the next of
 * either starts another.  It works in rounds, and holds no lock and no snapshot
 * between them.
 *
 * Writers call it.  It also looks at everything a few times a second, for what nobody
 * tells it of: recovery on a standby, COMMIT PREPARED, and someone waiting to drop the
 * database.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/bgworker.h"
#include "postmaster/interrupt.h"
#include "storage/latch.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "pg/worker/launcher.h"
#include "pg/worker/stepper.h"
#include "pg/worker/task.h"
#include "pg/worker/upkeep.h"
#include "pg/worker/worker.h"

/*
 * Before each round, so that busy writers' commits are taken together.  The kernel also
 * tends to wake us on the caller's core, which it still needs to answer its client.
 */
#define PAUSE_MS 4

#define LOOK_INTERVAL_MS 100
#define BUSY_STANDBY_INTERVAL_MS 10
#define BUSY_FOR_MS 1000

/* Looking at very many indexes for nothing may take this share of the time. */
#define IDLE_LOOK_SHARE 50

int worker_idle_seconds = 10;

typedef struct Schedule
{
	TimestampTz active_at; /* when an index was last written or asked */
	TimestampTz worked_at;
	TimestampTz look_at; /* at every index */
} Schedule;

static void
handle_signals(void)
{
	QueryCancelPending = false;
	CHECK_FOR_INTERRUPTS();
	if (ConfigReloadPending)
	{
		ConfigReloadPending = false;
		ProcessConfigFile(PGC_SIGHUP);
	}
}

static int
look_interval(const Schedule *schedule, TimestampTz now)
{
	return RecoveryInProgress() &&
				   !TimestampDifferenceExceeds(schedule->worked_at, now, BUSY_FOR_MS)
			   ? BUSY_STANDBY_INTERVAL_MS
			   : LOOK_INTERVAL_MS;
}

/* Returns false once the worker has given up its slot. */
static bool
run_round(Schedule *schedule)
{
	TimestampTz start = GetCurrentTimestamp();
	bool looking = start >= schedule->look_at;
	TableMask changed;
	TableMask asked;
	TimestampTz end;
	List *wanted;
	bool worked;

	wakeup_collect(&changed, &asked);
	if (changed == ALL_TABLES)
		upkeep_retry_soon();
	wanted = registry_list_wanted();
	worked = upkeep_run(wanted, looking ? ALL_TABLES : changed, asked);
	worked |= stepper_run(changed, looking);
	if (looking)
		launcher_remember(wanted);

	end = GetCurrentTimestamp();
	if (worked)
		schedule->worked_at = end;
	if (worked || changed != 0 || asked != 0 || upkeep_is_pending())
		schedule->active_at = end;
	if (looking)
		schedule->look_at =
			end + Max(look_interval(schedule, end) * INT64CONST(1000),
					  worked ? 0 : Min((end - start) * IDLE_LOOK_SHARE, USECS_PER_SEC));
	return !looking ||
		   end - schedule->active_at < worker_idle_seconds * USECS_PER_SEC ||
		   stepper_must_stay() ||
		   !wakeup_try_leave(wanted != NIL || stepper_has_tables());
}

/*
 * A task that waited for a lock may have reset the latch, so the calls themselves
 * count.
 */
static void
rest(const Schedule *schedule)
{
	TimestampTz due = stepper_next_due();
	long until_look;

	pgstat_report_stat(false);
	until_look = TimestampDifferenceMilliseconds(GetCurrentTimestamp(),
												 due != 0 ? Min(due, schedule->look_at)
														  : schedule->look_at);
	if (!wakeup_is_called())
		(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
						 Min(until_look, LOOK_INTERVAL_MS), PG_WAIT_EXTENSION);
	pgstat_report_wait_start(PG_WAIT_EXTENSION);
	pg_usleep(PAUSE_MS * 1000L);
	pgstat_report_wait_end();
}

void
diskconn_worker_main(Datum argument)
{
	Schedule schedule = {.active_at = GetCurrentTimestamp()};
	MemoryContext round;

	pqsignal(SIGTERM, die);
	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	BackgroundWorkerUnblockSignals();
	BackgroundWorkerInitializeConnectionByOid(DatumGetObjectId(argument), InvalidOid,
											  BGWORKER_BYPASS_ALLOWCONN);
	if (!worker_enabled || !wakeup_register())
		return;
	tasks_prepare();

	round = AllocSetContextCreate(TopMemoryContext, "diskconn round",
								  ALLOCSET_DEFAULT_SIZES);
	for (;;)
	{
		MemoryContextSwitchTo(round);
		ResetLatch(MyLatch);
		handle_signals();
		if (!worker_enabled || database_is_claimed() || !run_round(&schedule))
			return;
		MemoryContextReset(round);
		rest(&schedule);
	}
}
