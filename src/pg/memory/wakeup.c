/*
 * wakeup.c
 *	  Calling a database's background worker, and starting one if there is none.
 *
 * A small array in the main shared memory has a slot for each database whose indexes
 * are in use.  Questions make the slot; writers only call one that exists, and so need
 * no dynamic shared memory.  Nothing depends on a call being heard, so none of this
 * raises an error.
 *
 * A call sets bits, and wakes the worker only if they were clear.  The worker clears
 * them before it takes its snapshot.  A writer that finds them set after its commit
 * therefore knows that the worker will see it, and busy writers only read one word.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "miscadmin.h"
#include "port/atomics.h"
#include "postmaster/bgworker.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "storage/spin.h"
#include "utils/timestamp.h"

#include "pg/base/extension.h"
#include "pg/memory/wakeup.h"

#define SLOTS_NAME "diskconn worker slots 1"
#define SLOTS 64

/* How long a worker that was asked for has to appear, before another is. */
#define LAUNCH_INTERVAL_MS 1000

/* The array's lock guards the plain fields, though callers peek at the first two. */
typedef struct WorkerSlot
{
	Oid database;
	int pid;
	Latch *latch;
	TimestampTz launched_at;
	pg_atomic_uint64 changed;
	pg_atomic_uint64 asked;
} WorkerSlot;

typedef struct WorkerArray
{
	slock_t lock;
	bool restored;
	WorkerSlot slots[SLOTS];
} WorkerArray;

bool worker_enabled = true;
int max_workers = -1;

static WorkerArray *workers;
static WorkerSlot *own_slot; /* in the worker */
static TableMask changed_tables;
static TableMask unfinished_tables;
static bool slot_needed;
static shmem_request_hook_type next_shmem_request_hook;

static void
request_space(void)
{
	if (next_shmem_request_hook != NULL)
		next_shmem_request_hook();
	RequestAddinShmemSpace(CACHELINEALIGN(sizeof(WorkerArray)));
}

void
wakeup_reserve_space(void)
{
	if (!process_shared_preload_libraries_in_progress)
		return;
	next_shmem_request_hook = shmem_request_hook;
	shmem_request_hook = request_space;
}

static void
attach(void)
{
	bool found;

	if (workers != NULL)
		return;
	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	workers = ShmemInitStruct(SLOTS_NAME, sizeof(WorkerArray), &found);
	if (!found)
	{
		memset(workers, 0, sizeof(WorkerArray));
		SpinLockInit(&workers->lock);
		for (int i = 0; i < SLOTS; i++)
		{
			pg_atomic_init_u64(&workers->slots[i].changed, 0);
			pg_atomic_init_u64(&workers->slots[i].asked, 0);
		}
	}
	LWLockRelease(AddinShmemInitLock);
}

static WorkerSlot *
find_slot(Oid database)
{
	static int last;

	for (int tried = 0; tried < SLOTS; tried++, last = (last + 1) % SLOTS)
	{
		if (workers->slots[last].database == database)
			return &workers->slots[last];
	}
	return NULL;
}

/* Takes a free slot, or else one that has no worker. */
static WorkerSlot *
make_slot(Oid database)
{
	WorkerSlot *slot;

	SpinLockAcquire(&workers->lock);
	slot = find_slot(database);
	if (slot == NULL)
		slot = find_slot(InvalidOid);
	for (int i = 0; slot == NULL && i < SLOTS; i++)
	{
		static int hand;

		hand = (hand + 1) % SLOTS;
		if (workers->slots[hand].pid == 0)
			slot = &workers->slots[hand];
	}
	if (slot != NULL && slot->database != database)
	{
		slot->database = database;
		slot->launched_at = 0;
	}
	SpinLockRelease(&workers->lock);
	return slot;
}

/* Does nothing if the server has room for no more processes. */
static void
launch(Oid database)
{
	BackgroundWorker worker = {.bgw_name = "diskconn worker",
							   .bgw_type = "diskconn worker",
							   .bgw_flags = BGWORKER_SHMEM_ACCESS |
											BGWORKER_BACKEND_DATABASE_CONNECTION,
							   .bgw_start_time = BgWorkerStart_ConsistentState,
							   .bgw_restart_time = BGW_NEVER_RESTART,
							   .bgw_library_name = LIBRARY_PATH,
							   .bgw_function_name = "diskconn_worker_main",
							   .bgw_main_arg = ObjectIdGetDatum(database)};

	(void) RegisterDynamicBackgroundWorker(&worker, NULL);
}

static bool
is_launching(const WorkerSlot *slot, TimestampTz now)
{
	return slot->launched_at != 0 &&
		   now - slot->launched_at < LAUNCH_INTERVAL_MS * INT64CONST(1000);
}

/* Parallel queries and logical replication need the same processes. */
static bool
may_launch(TimestampTz now)
{
	int room = max_workers >= 0 ? max_workers : (max_worker_processes + 1) / 2;

	for (int i = 0; i < SLOTS; i++)
		room -= workers->slots[i].pid != 0 || is_launching(&workers->slots[i], now);
	return room > 0;
}

static void
wake_or_launch(WorkerSlot *slot, Oid database)
{
	TimestampTz now = slot->pid == 0 ? GetCurrentTimestamp() : 0;
	bool launching = false;
	Latch *latch;

	SpinLockAcquire(&workers->lock);
	latch = slot->latch;
	if (slot->database == database && slot->pid == 0 && !is_launching(slot, now) &&
		may_launch(now))
	{
		slot->launched_at = Max(now, 1);
		launching = true;
	}
	SpinLockRelease(&workers->lock);

	if (launching)
		launch(database);
	else if (latch != NULL)
		SetLatch(latch);
}

static bool
may_call(void)
{
	return worker_enabled && IsUnderPostmaster && !IsBinaryUpgrade &&
		   !IsParallelWorker();
}

/* Returns whether any of the bits was clear. */
static bool
set_bits(pg_atomic_uint64 *bits, TableMask tables)
{
	pg_memory_barrier();
	if ((pg_atomic_read_u64(bits) & tables) == tables)
		return false;
	pg_atomic_fetch_or_u64(bits, tables);
	return true;
}

static void
call(TableMask tables)
{
	WorkerSlot *slot =
		tables != 0 && workers != NULL && may_call() ? find_slot(MyDatabaseId) : NULL;

	if (slot != NULL && (set_bits(&slot->changed, tables) || slot->pid == 0))
		wake_or_launch(slot, MyDatabaseId);
}

void
wakeup_note_question(Oid table)
{
	WorkerSlot *slot;

	if (!may_call() || own_slot != NULL)
		return;
	attach();
	slot = find_slot(MyDatabaseId);
	if (slot == NULL)
		slot = make_slot(MyDatabaseId);
	if (slot == NULL)
		return;
	set_bits(&slot->asked, table_mask(table));
	if (slot->pid == 0)
		wake_or_launch(slot, MyDatabaseId);
}

void
wakeup_note_change(TableMask tables)
{
	if (!may_call() || !OidIsValid(MyDatabaseId))
		return;
	attach();
	changed_tables |= tables;
}

bool
wakeup_is_wanted(void)
{
	attach();
	return find_slot(MyDatabaseId) != NULL;
}

void
wakeup_insist(void)
{
	slot_needed = true;
}

bool
wakeup_has_changes(void)
{
	return changed_tables != 0;
}

void
wakeup_note_unfinished(Oid table)
{
	if (own_slot == NULL)
		unfinished_tables |= table_mask(table);
}

void
wakeup_at_abort(bool subtransaction)
{
	call(unfinished_tables);
	unfinished_tables = 0;
	if (!subtransaction)
		changed_tables = 0;
}

void
wakeup_at_commit(void)
{
	if (slot_needed && changed_tables != 0)
		make_slot(MyDatabaseId);
	slot_needed = false;
	call(changed_tables);
	changed_tables = unfinished_tables = 0;
}

bool
wakeup_start_worker(Oid database)
{
	WorkerSlot *slot;

	attach();
	slot = make_slot(database);
	if (slot == NULL)
		return false;
	if (slot->pid == 0)
		wake_or_launch(slot, database);
	return slot->pid != 0;
}

int
wakeup_worker_pid(void)
{
	const WorkerSlot *slot;

	attach();
	slot = find_slot(MyDatabaseId);
	return slot != NULL ? slot->pid : 0;
}

/* The caller holds the lock. */
static void
release_slot(void)
{
	own_slot->pid = 0;
	own_slot->latch = NULL;
	own_slot->launched_at = 0;
	own_slot = NULL;
}

static void
at_exit(int code, Datum arg)
{
	SpinLockAcquire(&workers->lock);
	if (own_slot != NULL)
		release_slot();
	SpinLockRelease(&workers->lock);
}

bool
wakeup_register(void)
{
	WorkerSlot *slot;

	attach();
	on_shmem_exit(at_exit, 0);
	slot = make_slot(MyDatabaseId);
	SpinLockAcquire(&workers->lock);
	if (slot != NULL && slot->database == MyDatabaseId && slot->pid == 0)
	{
		slot->pid = MyProcPid;
		slot->latch = MyLatch;
		own_slot = slot;
	}
	SpinLockRelease(&workers->lock);
	return own_slot != NULL;
}

void
wakeup_collect(TableMask *changed, TableMask *asked)
{
	*changed = pg_atomic_exchange_u64(&own_slot->changed, 0);
	*asked = pg_atomic_exchange_u64(&own_slot->asked, 0);
}

bool
wakeup_is_called(void)
{
	return pg_atomic_read_u64(&own_slot->changed) != 0;
}

/* A caller sets its bits and then takes the lock, so either we stay or it launches. */
bool
wakeup_try_leave(bool anything_left)
{
	bool leaving;

	SpinLockAcquire(&workers->lock);
	leaving = pg_atomic_read_u64(&own_slot->changed) == 0 &&
			  pg_atomic_read_u64(&own_slot->asked) == 0;
	if (leaving && !anything_left)
		own_slot->database = InvalidOid;
	if (leaving)
		release_slot();
	SpinLockRelease(&workers->lock);
	return leaving;
}

bool
wakeup_is_restored(void)
{
	attach();
	return workers->restored;
}

void
wakeup_set_restored(void)
{
	attach();
	workers->restored = true;
}
