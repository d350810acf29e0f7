/*
 * duty.c
 *	  Calling a database's background worker, and starting one if there is none.
 *
 * A small roster in the main shared memory has a post for each database whose indexes
 * are in use.  Questions make the post; writers only call one that exists, and so need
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

#include "pg/memory/duty.h"

#define ROSTER_NAME "diskconn roster 1"
#define POSTS 64

/* How long a worker that was asked for has to appear, before another is. */
#define LAUNCH_INTERVAL_MS 1000

/* The roster's lock guards the plain fields, though callers peek at the first two. */
typedef struct Post
{
	Oid database;
	int pid;
	Latch *latch;
	TimestampTz launched_at;
	pg_atomic_uint64 changed;
	pg_atomic_uint64 asked;
} Post;

typedef struct Roster
{
	slock_t lock;
	bool restored;
	Post posts[POSTS];
} Roster;

bool worker_enabled = true;

static Roster *roster;
static Post *own_post; /* in the worker */
static TableMask changed_tables;
static TableMask unfinished_tables;
static bool post_needed;
static shmem_request_hook_type next_shmem_request_hook;

static void
request_space(void)
{
	if (next_shmem_request_hook != NULL)
		next_shmem_request_hook();
	RequestAddinShmemSpace(CACHELINEALIGN(sizeof(Roster)));
}

void
duty_reserve_space(void)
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

	if (roster != NULL)
		return;
	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	roster = ShmemInitStruct(ROSTER_NAME, sizeof(Roster), &found);
	if (!found)
	{
		memset(roster, 0, sizeof(Roster));
		SpinLockInit(&roster->lock);
		for (int i = 0; i < POSTS; i++)
		{
			pg_atomic_init_u64(&roster->posts[i].changed, 0);
			pg_atomic_init_u64(&roster->posts[i].asked, 0);
		}
	}
	LWLockRelease(AddinShmemInitLock);
}

static Post *
find_post(Oid database)
{
	static int last;

	for (int tried = 0; tried < POSTS; tried++, last = (last + 1) % POSTS)
	{
		if (roster->posts[last].database == database)
			return &roster->posts[last];
	}
	return NULL;
}

/* Takes a free post, or else one that has no worker. */
static Post *
make_post(Oid database)
{
	Post *post;

	SpinLockAcquire(&roster->lock);
	post = find_post(database);
	if (post == NULL)
		post = find_post(InvalidOid);
	for (int i = 0; post == NULL && i < POSTS; i++)
	{
		static int hand;

		hand = (hand + 1) % POSTS;
		if (roster->posts[hand].pid == 0)
			post = &roster->posts[hand];
	}
	if (post != NULL && post->database != database)
	{
		post->database = database;
		post->launched_at = 0;
	}
	SpinLockRelease(&roster->lock);
	return post;
}

/* Does nothing if the server has no slot free. */
static void
launch(Oid database)
{
	BackgroundWorker worker = {.bgw_name = "diskconn worker",
							   .bgw_type = "diskconn worker",
							   .bgw_flags = BGWORKER_SHMEM_ACCESS |
											BGWORKER_BACKEND_DATABASE_CONNECTION,
							   .bgw_start_time = BgWorkerStart_ConsistentState,
							   .bgw_restart_time = BGW_NEVER_RESTART,
							   .bgw_library_name = "diskconn",
							   .bgw_function_name = "diskconn_worker_main",
							   .bgw_main_arg = ObjectIdGetDatum(database)};

	(void) RegisterDynamicBackgroundWorker(&worker, NULL);
}

static void
wake_or_launch(Post *post, Oid database)
{
	TimestampTz now = post->pid == 0 ? GetCurrentTimestamp() : 0;
	bool launching = false;
	Latch *latch;

	SpinLockAcquire(&roster->lock);
	latch = post->latch;
	if (post->database == database && post->pid == 0 &&
		(post->launched_at == 0 ||
		 now - post->launched_at >= LAUNCH_INTERVAL_MS * INT64CONST(1000)))
	{
		post->launched_at = Max(now, 1);
		launching = true;
	}
	SpinLockRelease(&roster->lock);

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
	Post *post =
		tables != 0 && roster != NULL && may_call() ? find_post(MyDatabaseId) : NULL;

	if (post != NULL && (set_bits(&post->changed, tables) || post->pid == 0))
		wake_or_launch(post, MyDatabaseId);
}

void
duty_note_question(Oid table)
{
	Post *post;

	if (!may_call() || own_post != NULL)
		return;
	attach();
	post = find_post(MyDatabaseId);
	if (post == NULL)
		post = make_post(MyDatabaseId);
	if (post == NULL)
		return;
	set_bits(&post->asked, table_mask(table));
	if (post->pid == 0)
		wake_or_launch(post, MyDatabaseId);
}

void
duty_note_change(TableMask tables)
{
	if (!may_call() || !OidIsValid(MyDatabaseId))
		return;
	attach();
	changed_tables |= tables;
}

bool
duty_has_post(void)
{
	attach();
	return find_post(MyDatabaseId) != NULL;
}

void
duty_need_post(void)
{
	post_needed = true;
}

bool
duty_has_changes(void)
{
	return changed_tables != 0;
}

void
duty_note_unfinished(Oid table)
{
	if (own_post == NULL)
		unfinished_tables |= table_mask(table);
}

void
duty_at_abort(bool subtransaction)
{
	call(unfinished_tables);
	unfinished_tables = 0;
	if (!subtransaction)
		changed_tables = 0;
}

void
duty_at_commit(void)
{
	if (post_needed && changed_tables != 0)
		make_post(MyDatabaseId);
	post_needed = false;
	call(changed_tables);
	changed_tables = unfinished_tables = 0;
}

bool
duty_summon(Oid database)
{
	Post *post;

	attach();
	post = make_post(database);
	if (post == NULL)
		return false;
	if (post->pid == 0)
		wake_or_launch(post, database);
	return post->pid != 0;
}

int
duty_worker_pid(void)
{
	const Post *post;

	attach();
	post = find_post(MyDatabaseId);
	return post != NULL ? post->pid : 0;
}

/* The caller holds the lock. */
static void
vacate(void)
{
	own_post->pid = 0;
	own_post->latch = NULL;
	own_post->launched_at = 0;
	own_post = NULL;
}

static void
at_exit(int code, Datum arg)
{
	SpinLockAcquire(&roster->lock);
	if (own_post != NULL)
		vacate();
	SpinLockRelease(&roster->lock);
}

bool
duty_take(void)
{
	Post *post;

	attach();
	on_shmem_exit(at_exit, 0);
	post = make_post(MyDatabaseId);
	SpinLockAcquire(&roster->lock);
	if (post != NULL && post->database == MyDatabaseId && post->pid == 0)
	{
		post->pid = MyProcPid;
		post->latch = MyLatch;
		own_post = post;
	}
	SpinLockRelease(&roster->lock);
	return own_post != NULL;
}

void
duty_collect(TableMask *changed, TableMask *asked)
{
	*changed = pg_atomic_exchange_u64(&own_post->changed, 0);
	*asked = pg_atomic_exchange_u64(&own_post->asked, 0);
}

bool
duty_is_called(void)
{
	return pg_atomic_read_u64(&own_post->changed) != 0;
}

/* A caller sets its bits and then takes the lock, so either we stay or it launches. */
bool
duty_try_leave(bool anything_left)
{
	bool leaving;

	SpinLockAcquire(&roster->lock);
	leaving = pg_atomic_read_u64(&own_post->changed) == 0 &&
			  pg_atomic_read_u64(&own_post->asked) == 0;
	if (leaving && !anything_left)
		own_post->database = InvalidOid;
	if (leaving)
		vacate();
	SpinLockRelease(&roster->lock);
	return leaving;
}

bool
duty_is_restored(void)
{
	attach();
	return roster->restored;
}

void
duty_set_restored(void)
{
	attach();
	roster->restored = true;
}
