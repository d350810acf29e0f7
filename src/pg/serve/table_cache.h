/*
 * table_cache.h
 *	  What a backend remembers of each indexed table that it has been asked about.
 */
#ifndef DISKCONN_PG_TABLE_CACHE_H
#define DISKCONN_PG_TABLE_CACHE_H

#include "pg/catalog/storage.h"
#include "pg/log/log.h"

/* Stays at one address until the transaction ends, though it may be reloaded. */
typedef struct IndexedTable
{
	Oid relid; /* the hash key */
	bool valid;
	NameData name; /* for error contexts, which may not look it up */
	Definition definition;
	Storage storage;
	LogFilter filter;
	List *watched; /* the Members that has_asking_condition() holds for */
	MemoryContext storage_context;
	List *missed;   /* relations invalidated before the members were known */
	Moment covered; /* the latest known to be covered, unless xmax is 0 */

	MemoryContext context;
	struct Instance *shared;         /* made in that context by instance.c */
	struct Atlas *atlas;             /* made there too, by shard/atlas.c */
	struct SnapshotCache *snapshots; /* made by table_snapshot.c, for one transaction */
} IndexedTable;

/*
 * While this stands still, every IndexedTable and TableSnapshot is as it was, and
 * locked.
 */
extern uint64 cache_clock;

/*
 * The valid entry of a table, locked as by a SELECT; or an error.  Checks no
 * privileges.
 */
extern IndexedTable *indexed_table_open(Oid table);

/* The same for a relation that is locked, but NULL unless it has an index in order. */
extern IndexedTable *indexed_table_try_open(Oid table);

/*
 * Whether a snapshot, whose moment this is, is covered; see storage.c.  May reload the
 * entry.
 */
extern bool indexed_table_covers(IndexedTable *indexed, Snapshot snapshot,
								 const Moment *moment);

/* The relcache callback: marks the entries that the relation is part of. */
extern void table_cache_invalidate(Oid relid);

/* Removes the invalid entries. */
extern void table_cache_at_end_of_xact(void);

#endif
