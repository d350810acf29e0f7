/*
 * registry.h
 *	  The shared engines of the whole cluster.
 */
#ifndef DISKCONN_PG_REGISTRY_H
#define DISKCONN_PG_REGISTRY_H

#include "datatype/timestamp.h"
#include "nodes/pg_list.h"
#include "storage/lockdefs.h"

#include "pg/base/moment.h"
#include "pg/memory/engine_state.h"

typedef struct RegistryEntry RegistryEntry;

/* Why an engine is built.  status.c has the words for each. */
typedef enum BuildReason
{
	BUILD_NOT_LOADED,
	BUILD_EVICTED,
	BUILD_UNFINISHED, /* a build or a move was cancelled, or failed */
	BUILD_CREATED,
	BUILD_REINDEX,
	BUILD_DDL,
	BUILD_BULK,
	BUILD_TRIMMED,
	BUILD_CHEAPER,
	BUILD_CORRUPT,
	BUILD_COMPACTION,
	BUILD_OWN_CHANGES, /* these two are for one transaction alone */
	BUILD_OLD_SNAPSHOT
} BuildReason;

#define REPORTED_RUNNING 16

/* What reports say of an index, apart from its engine. */
typedef struct EngineHistory
{
	int64 builds;
	int64 copies;
	BuildReason reason; /* of the last build */
	TimestampTz built_at;
	TimestampTz failed_at; /* when the worker last met an error, and which */
	char error[256];
} EngineHistory;

/* An entry that is loaded, or would be if its last build or move had been finished. */
typedef struct WantedEntry
{
	Oid table;
	Oid trigger;
} WantedEntry;

typedef struct EngineStatus
{
	bool loaded;
	StrategyState strategy;
	int64 sites;
	int64 left_out;
	int64 memory_bytes;
	EngineHistory history;

	/*
	 * Its moment, with only the oldest of the running, and what it still lacks of that.
	 */
	uint64 xmax;
	int nrunning;
	uint64 running[REPORTED_RUNNING];
	int64 unapplied;
} EngineStatus;

extern int max_memory_kb;

/* Set in the worker, whose use of an engine does not save it from eviction. */
extern bool registry_in_background;

/*
 * Locks a table's entry, making it if need be: in ShareLock to read the engine, in
 * ExclusiveLock to write it.
 */
extern RegistryEntry *entry_lock(Oid table, Oid definition_trigger, LOCKMODE mode);

/* Gives up the lock of this mode. */
extern void entry_unlock(Oid table, LOCKMODE mode);

/* Turns the exclusive lock into a share lock, letting no writer in between. */
extern void entry_downgrade(Oid table);

/* Locks an empty entry, for the worker to build a table's next engine in.  An abort ends it. */
extern RegistryEntry *successor_begin(Oid table, Oid definition_trigger);

/* Gives its sound engine to the table's entry, which is locked exclusively, and takes the old one. */
extern void successor_take_over(RegistryEntry *entry);

/* Frees whichever engine the successor's entry has, and unlocks it. */
extern void successor_end(void);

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
extern void entry_empty(RegistryEntry *entry, BuildReason loss);

/*
 * A block for the entry's engine, for which others may be evicted.  Past the cap it
 * returns zero if the engine is catching up, and otherwise fails.
 */
extern DcHandle entry_allocate(RegistryEntry *entry, size_t size, bool catching_up);

/* pool_reserve() for the entry's engine, or zero if the cap leaves no such room. */
extern DcHandle entry_reserve(RegistryEntry *entry, size_t size);

/* Whether the entry's engine is worth a successor of half its size, and the cap leaves room for one. */
extern bool entry_suits_successor(const RegistryEntry *entry);

/* Frees a block of the entry's engine. */
extern void entry_release(RegistryEntry *entry, DcHandle handle);

/* Why an entry has no engine. */
extern BuildReason entry_loss(const RegistryEntry *entry);

/* Notes for reports where the engine stands.  Needs the exclusive lock. */
extern void entry_report(RegistryEntry *entry, const Moment *moment, int64 unapplied);

/* Adds a build, shared or private, to a table's history. */
extern void registry_note_build(Oid table, Oid definition_trigger, BuildReason reason);

/* Adds a private copy to it. */
extern void registry_note_copy(Oid table, Oid definition_trigger);

/* Adds an error of the worker's to it. */
extern void registry_note_error(Oid table, Oid definition_trigger, const char *message);

/* This database's WantedEntries, in order of table. */
extern List *registry_list_wanted(void);

/* Asks that the worker of a database load an engine. */
extern void registry_want(Oid database, const WantedEntry *wanted);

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
