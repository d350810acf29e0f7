/*
 * registry.c
 *	  The shared engines of the whole cluster: their locks, their cap, their end.
 *
 * Each indexed table that has been asked about has an entry.  A heavyweight lock guards
 * the entry's engine, so waits and long work can be cancelled, and an error unlocks. It
 * is held for one call only, and a backend that holds one never waits for another.  The
 * entry stays at its address while the lock is held in any mode.
 *
 * A table can have a second entry, in which the worker builds a successor to the engine.  Nobody
 * else waits for that one's lock, so the worker may hold it while it waits for the first.
 *
 * An engine is only a cache, so emptying an entry is always safe.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/parallel.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_database.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "pg/base/compat.h"
#include "pg/base/locks.h"
#include "pg/catalog/lookup.h"
#include "pg/memory/pool.h"
#include "pg/memory/registry.h"

#define SWEEP_INTERVAL_MS 10000
#define BUILD_SWEEP_INTERVAL_MS 100

/* How long to wait for other engines to fall idle, so that one can be evicted. */
#define EVICTION_TRIES 200
#define EVICTION_PAUSE_US 5000

/* How a process waits for an engine before it joins the lock's queue. */
#define POLLING_TRIES 40
#define POLLING_PAUSE_US 20L

/* A smaller engine rebuilds itself in a few milliseconds. */
#define MIN_SUCCEEDED_BYTES (2 * 1024 * 1024)

typedef struct RegistryKey
{
	Oid database;
	Oid table;
	LockPurpose purpose;
} RegistryKey;

struct RegistryEntry
{
	RegistryKey key;

	/* Guarded by the directory's own lock. */
	Oid trigger; /* the entry is garbage once this is gone */
	EngineHistory history;

	/* Guarded by the engine lock, except that reports and eviction peek. */
	bool loaded;
	bool wanted;
	BuildReason loss;
	EngineStatus position; /* only the fields from xmax on */
	BlockList blocks;
	EngineState state;

	pg_atomic_uint64 last_used;
};

int max_memory_kb = -1;
bool registry_in_background;

static RegistryEntry *entry_being_written;
static SubTransactionId writing_subxact;
static RegistryEntry *successor;
static TimestampTz last_sweep;

static inline RegistryKey
engine_key(Oid database, Oid table)
{
	return (RegistryKey){database, table, LOCK_ENGINE};
}

static dshash_table *
directory(void)
{
	return pool_directory(sizeof(RegistryKey), sizeof(RegistryEntry));
}

#ifdef USE_ASSERT_CHECKING
static bool
holds(RegistryKey key, LOCKMODE mode)
{
	LOCKTAG tag = lock_tag(key.purpose, key.database, key.table);

	return LockHeldByMe(&tag, mode, false);
}

/* The entry that this backend locked last, which it may have let go by an error. */
static RegistryKey last_locked;
#endif

static bool
acquire(RegistryKey key, LOCKMODE mode, bool wait)
{
	LOCKTAG tag = lock_tag(key.purpose, key.database, key.table);

	return LockAcquire(&tag, mode, false, !wait) != LOCKACQUIRE_NOT_AVAIL;
}

/*
 * An engine is mostly held for microseconds.  But the lock manager hands a lock to a
 * sleeping waiter, so once a queue has formed, every question would wait for a wake-up.
 */
static void
acquire_soon(RegistryKey key, LOCKMODE mode)
{
	for (int tries = 1; !acquire(key, mode, tries > POLLING_TRIES); tries++)
		pg_usleep(POLLING_PAUSE_US * tries);
}

static void
release(RegistryKey key, LOCKMODE mode)
{
	LOCKTAG tag = lock_tag(key.purpose, key.database, key.table);

	LockRelease(&tag, mode, false);
}

/* Returns holding the directory's lock on the entry. */
static RegistryEntry *
find_or_create(RegistryKey key, Oid trigger)
{
	ErrorContextCallback explain = {error_context_stack, pool_explain_failure, NULL};
	dshash_table *entries = directory();
	RegistryEntry *entry;
	bool found;

	error_context_stack = &explain;
	entry = dshash_find_or_insert(entries, &key, &found);
	error_context_stack = explain.previous;
	if (!found)
	{
		*entry = (RegistryEntry){.key = key};
		pg_atomic_init_u64(&entry->last_used, 0);
	}
	entry->trigger = trigger;
	return entry;
}

RegistryEntry *
entry_lock(Oid table, Oid definition_trigger, LOCKMODE mode)
{
	RegistryKey key = engine_key(MyDatabaseId, table);
	RegistryEntry *entry = NULL;

	/* Whoever waits for an engine holds none, so these waits cannot form a cycle. */
	Assert(!holds(last_locked, ShareLock) && !holds(last_locked, ExclusiveLock));
#ifdef USE_ASSERT_CHECKING
	last_locked = key;
#endif
	acquire_soon(key, mode);
	if (mode == ShareLock)
		entry = dshash_find(directory(), &key, false);
	if (entry == NULL)
		entry = find_or_create(key, definition_trigger);
	dshash_release_lock(directory(), entry);

	/* Readers of one hot index need not write to shared memory at all. */
	if (!registry_in_background &&
		pg_atomic_read_u64(&entry->last_used) != shared_clock_read())
		pg_atomic_write_u64(&entry->last_used, shared_clock_tick());
	return entry;
}

void
entry_unlock(Oid table, LOCKMODE mode)
{
	release(engine_key(MyDatabaseId, table), mode);
}

void
entry_downgrade(Oid table)
{
	acquire(engine_key(MyDatabaseId, table), ShareLock, true);
	entry_unlock(table, ExclusiveLock);
}

RegistryEntry *
successor_begin(Oid table, Oid definition_trigger)
{
	RegistryKey key = {MyDatabaseId, table, LOCK_SUCCESSOR};

	Assert(successor == NULL && !IsSubTransaction());
	acquire(key, ExclusiveLock, true);
	successor = find_or_create(key, definition_trigger);
	dshash_release_lock(directory(), successor);
	return successor;
}

void
successor_take_over(RegistryEntry *entry)
{
	BlockList blocks = entry->blocks;

	Assert(holds(entry->key, ExclusiveLock) && entry->loaded && successor->loaded);
	entry->blocks = successor->blocks;
	entry->state = successor->state;
	entry->position = successor->position;
	successor->blocks = blocks;
	successor->state = (EngineState){0};
}

void
successor_end(void)
{
	RegistryEntry *entry = successor;

	successor = NULL;
	entry_empty(entry, BUILD_UNFINISHED);
	release(entry->key, ExclusiveLock);
}

EngineState *
entry_state(RegistryEntry *entry)
{
	Assert(holds(entry->key, ShareLock) || holds(entry->key, ExclusiveLock));
	return &entry->state;
}

void
entry_empty(RegistryEntry *entry, BuildReason loss)
{
	Assert(holds(entry->key, ExclusiveLock));
	entry->loaded = false;
	entry->wanted &= loss != BUILD_EVICTED;
	entry->loss = loss;
	entry->state = (EngineState){0};
	pool_release_all(&entry->blocks);
}

void
entry_begin_write(RegistryEntry *entry)
{
	Assert(holds(entry->key, ExclusiveLock) && entry_being_written == NULL);
	entry->wanted = entry != successor;
	entry_being_written = entry;
	writing_subxact = GetCurrentSubTransactionId();
}

void
entry_end_write(RegistryEntry *entry)
{
	Assert(entry == entry_being_written);
	entry->loaded = entry->state.sound;
	entry_being_written = NULL;
}

/*
 * By now LWLocks are released, so DSA is usable, and heavyweight locks are not.  A
 * write outlives a subtransaction that began inside it, as in a group type's hash
 * function.
 */
void
registry_at_abort(SubTransactionId subxact)
{
	RegistryEntry *entry = entry_being_written;

	if (entry != NULL && subxact <= writing_subxact)
	{
		entry_being_written = NULL;
		entry_empty(entry, BUILD_UNFINISHED);
	}
	if (successor != NULL && subxact == TopSubTransactionId)
	{
		entry_empty(successor, BUILD_UNFINISHED);
		successor = NULL;
	}
}

/* Copies of all entries, which may be out of date as soon as they are made. */
static List *
list_entries(void)
{
	dshash_seq_status scan;
	List *entries = NIL;
	const RegistryEntry *entry;

	dshash_seq_init(&scan, directory(), false);
	while ((entry = dshash_seq_next(&scan)) != NULL)
		entries = lappend(entries, memcpy(palloc(sizeof(RegistryEntry)), entry,
										  sizeof(RegistryEntry)));
	dshash_seq_term(&scan);
	return entries;
}

/* Empties the entry that a copy was made of, unless it is in use. */
static void
try_evict(const RegistryEntry *copy, bool remove)
{
	RegistryEntry *entry;

	/* A worker's lock would not exclude the rest of its parallel group. */
	if (IsParallelWorker() || !acquire(copy->key, ExclusiveLock, false))
		return;
	entry = dshash_find(directory(), &copy->key, false);
	if (entry != NULL)
	{
		bool same_index = entry->trigger == copy->trigger;

		dshash_release_lock(directory(), entry);
		if (same_index)
			entry_empty(entry, BUILD_EVICTED);
		if (same_index && remove)
			dshash_delete_key(directory(), &copy->key);
	}
	release(copy->key, ExclusiveLock);
}

static bool
exceeds_cap(uint64 bytes)
{
	return max_memory_kb >= 0 && bytes > (uint64) max_memory_kb * 1024;
}

static int
compare_last_used(const ListCell *a, const ListCell *b)
{
	uint64 x = pg_atomic_read_u64(&((RegistryEntry *) lfirst(a))->last_used);
	uint64 y = pg_atomic_read_u64(&((RegistryEntry *) lfirst(b))->last_used);

	return (x > y) - (x < y);
}

/* Evicts idle engines, least recently used first, until size more bytes fit. */
static bool
make_room(size_t size, const RegistryEntry *keep)
{
	List *entries;
	ListCell *cell;

	if (!exceeds_cap(pool_bytes() + size))
		return true;
	entries = list_entries();
	list_sort(entries, compare_last_used);
	foreach(cell, entries)
	{
		const RegistryEntry *copy = lfirst(cell);

		if (copy->blocks.bytes > 0 && exceeds_cap(pool_bytes() + size) &&
			(keep == NULL || copy->key.database != keep->key.database ||
			 copy->key.table != keep->key.table))
			try_evict(copy, false);
	}
	list_free_deep(entries);
	return !exceeds_cap(pool_bytes() + size);
}

DcHandle
entry_allocate(RegistryEntry *entry, size_t size, bool catching_up)
{
	/* To save memory is no reason to unload another index. */
	bool hopeless =
		exceeds_cap((entry == successor ? pool_bytes() : entry->blocks.bytes) + size);

	Assert(entry == entry_being_written);
	for (int tries = 0; !hopeless && tries < EVICTION_TRIES; tries++)
	{
		if (make_room(size, entry))
			return pool_allocate(&entry->blocks, size, catching_up);
		CHECK_FOR_INTERRUPTS();
		pg_usleep(EVICTION_PAUSE_US);
	}
	if (catching_up)
		return 0;
	ereport(ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
			errmsg("diskconn index on table \"%s\" does not fit in diskconn.max_memory",
				   get_rel_name(entry->key.table)),
			hopeless ? errdetail("It needs more than the %d kB allowed.", max_memory_kb)
					 : errdetail("Other indexes in use take up the %d kB allowed.",
								 max_memory_kb),
			errhint("Raise diskconn.max_memory."));
}

DcHandle
entry_reserve(RegistryEntry *entry, size_t size)
{
	Assert(entry == entry_being_written);
	return exceeds_cap(pool_bytes() + size) ? 0 : pool_reserve(&entry->blocks, size);
}

bool
entry_suits_successor(const RegistryEntry *entry)
{
	return entry->blocks.bytes >= MIN_SUCCEEDED_BYTES &&
		   !exceeds_cap(pool_bytes() + entry->blocks.bytes / 2);
}

void
entry_release(RegistryEntry *entry, DcHandle handle)
{
	pool_release(&entry->blocks, handle);
}

BuildReason
entry_loss(const RegistryEntry *entry)
{
	return entry->loss;
}

void
entry_report(RegistryEntry *entry, const Moment *moment, int64 unapplied)
{
	entry->position.xmax = moment->xmax;
	entry->position.nrunning = Min(moment->nrunning, REPORTED_RUNNING);
	for (int i = 0; i < entry->position.nrunning; i++)
		entry->position.running[i] = moment->running[i];
	entry->position.unapplied = unapplied;
}

void
registry_note_build(Oid table, Oid definition_trigger, BuildReason reason)
{
	TimestampTz now = GetCurrentTimestamp();
	RegistryEntry *entry =
		find_or_create(engine_key(MyDatabaseId, table), definition_trigger);

	entry->history.builds++;
	entry->history.reason = reason;
	entry->history.built_at = now;
	dshash_release_lock(directory(), entry);
}

void
registry_note_copy(Oid table, Oid definition_trigger)
{
	RegistryEntry *entry =
		find_or_create(engine_key(MyDatabaseId, table), definition_trigger);

	entry->history.copies++;
	dshash_release_lock(directory(), entry);
}

void
registry_note_error(Oid table, Oid definition_trigger, const char *message)
{
	RegistryKey key = engine_key(MyDatabaseId, table);
	int length = pg_mbcliplen(message, (int) strlen(message),
							  sizeof(((EngineHistory *) NULL)->error) - 1);
	RegistryEntry *entry = find_or_create(key, definition_trigger);

	strlcpy(entry->history.error, message, length + 1);
	entry->history.failed_at = GetCurrentTimestamp();
	dshash_release_lock(directory(), entry);
}

static int
compare_wanted(const ListCell *a, const ListCell *b)
{
	return oid_cmp(&((const WantedEntry *) lfirst(a))->table,
				   &((const WantedEntry *) lfirst(b))->table);
}

List *
registry_list_wanted(void)
{
	const RegistryEntry *entry;
	dshash_seq_status scan;
	List *list = NIL;

	if (!pool_exists())
		return NIL;
	dshash_seq_init(&scan, directory(), false);
	while ((entry = dshash_seq_next(&scan)) != NULL)
	{
		WantedEntry wanted = {entry->key.table, entry->trigger};

		if (entry->key.database == MyDatabaseId && entry->wanted)
			list =
				lappend(list, memcpy(palloc(sizeof(wanted)), &wanted, sizeof(wanted)));
	}
	dshash_seq_term(&scan);
	list_sort(list, compare_wanted);
	return list;
}

void
registry_want(Oid database, const WantedEntry *wanted)
{
	RegistryEntry *entry =
		find_or_create(engine_key(database, wanted->table), wanted->trigger);

	entry->wanted = true;
	dshash_release_lock(directory(), entry);
}

EngineStatus
registry_status(Oid table)
{
	RegistryKey key = engine_key(MyDatabaseId, table);
	RegistryEntry *entry = pool_exists() ? dshash_find(directory(), &key, false) : NULL;
	EngineStatus status = {0};

	if (entry == NULL)
		return status;
	status = entry->position;
	status.loaded = entry->loaded;
	status.strategy = entry->state.strategy;
	status.sites = entry->state.sites;
	status.left_out = entry->state.left_out;
	status.memory_bytes = (int64) entry->blocks.bytes;
	status.history = entry->history;
	dshash_release_lock(directory(), entry);
	return status;
}

/* False also if this transaction has just dropped it. */
static bool
database_exists(Oid database)
{
	Relation catalog = table_open(DatabaseRelationId, AccessShareLock);
	SnapshotData dirty;
	ScanKeyData key;
	SysScanDesc scan;
	bool exists;

	InitDirtySnapshot(dirty);
	ScanKeyInit(&key, Anum_pg_database_oid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(database));
	scan = systable_beginscan(catalog, DatabaseOidIndexId, true, &dirty, 1, &key);
	exists = HeapTupleIsValid(systable_getnext(scan));
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return exists;
}

void
registry_sweep(void)
{
	List *entries = pool_exists() ? list_entries() : NIL;
	ListCell *cell;

	foreach(cell, entries)
	{
		const RegistryEntry *copy = lfirst(cell);

		if (copy->key.database == MyDatabaseId ? !trigger_may_exist(copy->trigger)
											   : !database_exists(copy->key.database))
			try_evict(copy, true);
	}
	list_free_deep(entries);
	last_sweep = GetCurrentStatementStartTimestamp();
}

void
registry_sweep_soon(void)
{
	if (last_sweep == 0 ||
		TimestampDifferenceExceeds(last_sweep, GetCurrentStatementStartTimestamp(),
								   BUILD_SWEEP_INTERVAL_MS))
		registry_sweep();
}

void
registry_maintain(void)
{
	if (TimestampDifferenceExceeds(Max(last_sweep, MyStartTimestamp),
								   GetCurrentStatementStartTimestamp(),
								   SWEEP_INTERVAL_MS))
		registry_sweep();
	make_room(0, NULL);
}
