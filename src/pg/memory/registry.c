/*
 * registry.c
 *	  The shared engines of the whole cluster: their locks, their cap, their end.
 *
 * Each indexed table that has been asked about has a slot.  A heavyweight lock guards
 * the slot's engine, so waits and long work can be cancelled, and an error unlocks.  It
 * is held for one call only, and a backend that holds one never waits for another.  The
 * slot stays at its address while the lock is held in any mode.
 *
 * An engine is only a cache, so emptying a slot is always safe.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/parallel.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_database.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "pool.h"
#include "catalog.h"
#include "locks.h"
#include "registry.h"

#define SWEEP_INTERVAL_MS 10000
#define BUILD_SWEEP_INTERVAL_MS 100

/* How long to wait for other engines to fall idle, so that one can be evicted. */
#define EVICTION_TRIES 200
#define EVICTION_PAUSE_US 5000

typedef struct SlotKey
{
	Oid database;
	Oid table;
} SlotKey;

struct Slot
{
	SlotKey key;

	/* Guarded by the directory's own lock. */
	Oid trigger; /* the slot is garbage once this is gone */
	int64 builds;
	int64 copies;

	/* Guarded by the engine lock, except that reports and eviction peek. */
	bool loaded;
	BlockList blocks;
	EngineState state;

	pg_atomic_uint64 last_used;
};

int max_memory_kb = -1;

static Slot *slot_being_written;
static SubTransactionId writing_subxact;
static TimestampTz last_sweep;

static dshash_table *
directory(void)
{
	return pool_directory(sizeof(SlotKey), sizeof(Slot));
}

static bool
acquire(SlotKey key, LOCKMODE mode, bool wait)
{
	LOCKTAG tag = lock_tag(LOCK_ENGINE, key.database, key.table);

	return LockAcquire(&tag, mode, false, !wait) != LOCKACQUIRE_NOT_AVAIL;
}

static void
release(SlotKey key, LOCKMODE mode)
{
	LOCKTAG tag = lock_tag(LOCK_ENGINE, key.database, key.table);

	LockRelease(&tag, mode, false);
}

/* Returns holding the directory's lock on the slot. */
static Slot *
find_or_create(SlotKey key, Oid trigger)
{
	ErrorContextCallback explain = {error_context_stack, pool_explain_failure, NULL};
	dshash_table *slots = directory();
	Slot *slot;
	bool found;

	error_context_stack = &explain;
	slot = dshash_find_or_insert(slots, &key, &found);
	error_context_stack = explain.previous;
	if (!found)
	{
		*slot = (Slot){.key = key};
		pg_atomic_init_u64(&slot->last_used, 0);
	}
	slot->trigger = trigger;
	return slot;
}

/* The mode is ShareLock to read the engine, ExclusiveLock to write it. */
Slot *
slot_lock(Oid table, Oid definition_trigger, LOCKMODE mode)
{
	SlotKey key = {MyDatabaseId, table};
	Slot *slot = NULL;

	acquire(key, mode, true);
	if (mode == ShareLock)
		slot = dshash_find(directory(), &key, false);
	if (slot == NULL)
		slot = find_or_create(key, definition_trigger);
	dshash_release_lock(directory(), slot);

	/* Readers of one hot index need not write to shared memory at all. */
	if (pg_atomic_read_u64(&slot->last_used) != pool_clock())
		pg_atomic_write_u64(&slot->last_used, pool_tick());
	return slot;
}

void
slot_unlock(Oid table, LOCKMODE mode)
{
	release((SlotKey){MyDatabaseId, table}, mode);
}

/* Lets other readers in, and no writer. */
void
slot_downgrade(Oid table)
{
	acquire((SlotKey){MyDatabaseId, table}, ShareLock, true);
	slot_unlock(table, ExclusiveLock);
}

EngineState *
slot_state(Slot *slot)
{
	return &slot->state;
}

void
slot_empty(Slot *slot)
{
	slot->loaded = false;
	slot->state = (EngineState){0};
	pool_release_all(&slot->blocks);
}

void
slot_begin_write(Slot *slot)
{
	slot_being_written = slot;
	writing_subxact = GetCurrentSubTransactionId();
}

void
slot_end_write(Slot *slot)
{
	slot->loaded = slot->state.sound;
	slot_being_written = NULL;
}

/*
 * By now LWLocks are released, so DSA is usable, and heavyweight locks are not.  A
 * write outlives a subtransaction that began inside it, as in a group type's hash
 * function.
 */
void
registry_at_abort(SubTransactionId subxact)
{
	Slot *slot = slot_being_written;

	if (slot == NULL || subxact > writing_subxact)
		return;
	slot_being_written = NULL;
	slot_empty(slot);
}

/* Copies of all slots, which may be out of date as soon as they are made. */
static List *
list_slots(void)
{
	dshash_seq_status scan;
	List *slots = NIL;
	const Slot *slot;

	dshash_seq_init(&scan, directory(), false);
	while ((slot = dshash_seq_next(&scan)) != NULL)
		slots = lappend(slots, memcpy(palloc(sizeof(Slot)), slot, sizeof(Slot)));
	dshash_seq_term(&scan);
	return slots;
}

/* Empties the slot that a copy was made of, unless it is in use. */
static void
try_evict(const Slot *copy, bool remove)
{
	Slot *slot;

	/* A worker's lock would not exclude the rest of its parallel group. */
	if (IsParallelWorker() || !acquire(copy->key, ExclusiveLock, false))
		return;
	slot = dshash_find(directory(), &copy->key, false);
	if (slot != NULL)
	{
		bool same_index = slot->trigger == copy->trigger;

		dshash_release_lock(directory(), slot);
		if (same_index)
			slot_empty(slot);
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
	uint64 x = pg_atomic_read_u64(&((Slot *) lfirst(a))->last_used);
	uint64 y = pg_atomic_read_u64(&((Slot *) lfirst(b))->last_used);

	return (x > y) - (x < y);
}

/* Evicts idle engines, least recently used first, until size more bytes fit. */
static bool
make_room(size_t size, const Slot *keep)
{
	List *slots;
	ListCell *cell;

	if (!exceeds_cap(pool_bytes() + size))
		return true;
	slots = list_slots();
	list_sort(slots, compare_last_used);
	foreach(cell, slots)
	{
		const Slot *copy = lfirst(cell);

		if (copy->blocks.bytes > 0 && exceeds_cap(pool_bytes() + size) &&
			(keep == NULL || memcmp(&copy->key, &keep->key, sizeof(SlotKey)) != 0))
			try_evict(copy, false);
	}
	list_free_deep(slots);
	return !exceeds_cap(pool_bytes() + size);
}

/* Past the cap it returns zero if it may, or else fails and says what to do. */
DcHandle
slot_allocate(Slot *slot, size_t size, bool may_refuse)
{
	bool hopeless = exceeds_cap(slot->blocks.bytes + size);

	for (int tries = 0; !hopeless && tries < EVICTION_TRIES; tries++)
	{
		if (make_room(size, slot))
			return pool_allocate(&slot->blocks, size);
		CHECK_FOR_INTERRUPTS();
		pg_usleep(EVICTION_PAUSE_US);
	}
	if (may_refuse)
		return 0;
	ereport(ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
			errmsg("diskconn index on table \"%s\" does not fit in diskconn.max_memory",
				   get_rel_name(slot->key.table)),
			hopeless ? errdetail("It needs more than the %d kB allowed.", max_memory_kb)
					 : errdetail("Other indexes in use take up the %d kB allowed.",
								 max_memory_kb),
			errhint("Raise diskconn.max_memory."));
}

void
slot_release(Slot *slot, DcHandle handle)
{
	pool_release(&slot->blocks, handle);
}

void
registry_count(Oid table, Oid definition_trigger, int builds, int copies)
{
	Slot *slot = find_or_create((SlotKey){MyDatabaseId, table}, definition_trigger);

	slot->builds += builds;
	slot->copies += copies;
	dshash_release_lock(directory(), slot);
}

/* Does not wait for a build, so the figures need not be of one instant. */
SlotStatus
registry_status(Oid table)
{
	SlotKey key = {MyDatabaseId, table};
	Slot *slot = pool_exists() ? dshash_find(directory(), &key, false) : NULL;
	SlotStatus status = {0};

	if (slot == NULL)
		return status;
	status = (SlotStatus){.loaded = slot->loaded,
						  .promise = slot->state.promise,
						  .sites = slot->state.sites,
						  .left_out = slot->state.left_out,
						  .memory_bytes = (int64) slot->blocks.bytes,
						  .builds = slot->builds,
						  .copies = slot->copies};
	dshash_release_lock(directory(), slot);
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

/* Removes the slots of dropped databases, and of this one's dropped indexes. */
void
registry_sweep(void)
{
	List *slots = pool_exists() ? list_slots() : NIL;
	ListCell *cell;

	foreach(cell, slots)
	{
		const Slot *copy = lfirst(cell);

		if (copy->key.database == MyDatabaseId ? !trigger_may_exist(copy->trigger)
											   : !database_exists(copy->key.database))
			try_evict(copy, true);
	}
	list_free_deep(slots);
	last_sweep = GetCurrentStatementStartTimestamp();
}

/* For use before a build, which makes a sweep's cost small and its yield useful. */
void
registry_sweep_soon(void)
{
	if (last_sweep == 0 ||
		TimestampDifferenceExceeds(last_sweep, GetCurrentStatementStartTimestamp(),
								   BUILD_SWEEP_INTERVAL_MS))
		registry_sweep();
}

/*
 * Applies a cap that has been lowered, and now and then sweeps up after the drops that
 * nobody tells us of: those replayed on a standby, and DROP DATABASE.  A new connection
 * is spared the sweep.  The caller holds no engine lock.
 */
void
registry_maintain(void)
{
	if (TimestampDifferenceExceeds(Max(last_sweep, MyStartTimestamp),
								   GetCurrentStatementStartTimestamp(),
								   SWEEP_INTERVAL_MS))
		registry_sweep();
	make_room(0, NULL);
}
