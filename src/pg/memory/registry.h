/*
 * registry.h
 *	  The shared engines of the whole cluster.
 */
#ifndef DISKCONN_PG_REGISTRY_H
#define DISKCONN_PG_REGISTRY_H

#include "storage/lockdefs.h"

#include "pg/memory/engine_state.h"

typedef struct RegistryEntry RegistryEntry;

typedef struct EngineStatus
{
	bool loaded;
	StrategyState strategy;
	int64 sites;
	int64 left_out;
	int64 memory_bytes;
	int64 builds;
	int64 copies;
} EngineStatus;

extern int max_memory_kb;

/*
 * Locks a table's entry, making it if need be: in ShareLock to read the engine, in
 * ExclusiveLock to write it.
 */
extern RegistryEntry *entry_lock(Oid table, Oid definition_trigger, LOCKMODE mode);

/* Gives up the lock of this mode. */
extern void entry_unlock(Oid table, LOCKMODE mode);

/* Turns the exclusive lock into a share lock, letting no writer in between. */
extern void entry_downgrade(Oid table);

/* The entry's engine and position, valid while it is locked. */
extern EngineState *entry_state(RegistryEntry *entry);

/*
 * From here to entry_end_write(), an abort empties the entry.  Needs the exclusive
 * lock.
 */
extern void entry_begin_write(RegistryEntry *entry);

/* Ends a write, which leaves the entry loaded if its state is sound. */
extern void entry_end_write(RegistryEntry *entry);

/* Frees the entry's engine, in whatever state.  Needs the exclusive lock. */
extern void entry_empty(RegistryEntry *entry);

/*
 * A block for the entry's engine, for which others may be evicted.  Past the cap it
 * returns zero if it may refuse, and otherwise fails.
 */
extern DcHandle entry_allocate(RegistryEntry *entry, size_t size, bool may_refuse);

/* Frees a block of the entry's engine. */
extern void entry_release(RegistryEntry *entry, DcHandle handle);

/* Adds to a table's counts of builds and copies. */
extern void registry_count(Oid table, Oid definition_trigger, int builds, int copies);

/*
 * What is known of a table's engine.  It waits for no build, so the figures need not be
 * of one instant.
 */
extern EngineStatus registry_status(Oid table);

/* Removes the entries of dropped databases, and of this one's dropped indexes. */
extern void registry_sweep(void);

/* Sweeps, unless that was just done.  For use before a build, which needs the room. */
extern void registry_sweep_soon(void);

/*
 * Applies a cap that has been lowered, and now and then sweeps up after the drops that
 * nobody tells us of: those replayed on a standby, and DROP DATABASE.  A new connection
 * is spared the sweep.  The caller holds no engine lock.
 */
extern void registry_maintain(void);

/* Empties the entry that an aborted (sub)transaction was writing, if any. */
extern void registry_at_abort(SubTransactionId subxact);

#endif
