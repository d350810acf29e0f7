/*
 * table_snapshot.h
 *	  An indexed table as one snapshot sees it.
 */
#ifndef DISKCONN_PG_TABLE_SNAPSHOT_H
#define DISKCONN_PG_TABLE_SNAPSHOT_H

#include "pg/serve/instance.h"
#include "pg/serve/labels.h"

/* Within a transaction, snapshots that agree in these see the same rows. */
typedef struct SnapshotKey
{
	TransactionId xmax;
	uint64 running; /* a digest */
	CommandId curcid;
	uint64 own_clock;
} SnapshotKey;

/*
 * What an engine holds besides the committed rows and the changes that its position
 * lists.  Only an engine on the same basis can be moved to serve a table snapshot.
 */
typedef struct Basis
{
	OwnKnowledge knowledge;
	uint64 stamp;
	CommandId command;
	uint64 leaves; /* a digest, if they are not the table's present ones */
} Basis;

typedef struct TableSnapshot
{
	IndexedTable *indexed;
	SnapshotKey key;
	uint64 fingerprint;
	List *leaves; /* the relations that its rows are in, ascending */
	List *shards; /* and the foreign ones, whose rows no engine here has */

	Position position;
	Basis basis;
	bool mid_statement; /* it sees changes that have not been captured */
	bool covered;       /* see storage.c */
	bool may_share;     /* use the shared engine */
	bool may_derive;    /* copy the shared engine, even if it has other partitions */
	bool may_build;     /* build the shared engine */

	uint64 written_at;  /* of an engine state that is known to serve it */
	Instance *acquired; /* between serve_engine() and serve_done() */
	int64 effort;       /* spent on its questions so far, counted in questions */
	Labels *labels;
	uint64 version; /* see serve_own_rows() */
} TableSnapshot;

#define CACHED_SNAPSHOTS 4

/* This transaction's snapshots of one table, and the engine that it has to itself. */
typedef struct SnapshotCache
{
	IndexedTable *indexed;
	TableSnapshot snapshots[CACHED_SNAPSHOTS];
	TableSnapshot *recent[CACHED_SNAPSHOTS]; /* the most recently opened first */
	uint64 predicate_locked; /* the fingerprint when we last took those locks */

	Instance *private;
	Basis private_basis;
	bool private_covered;
	int mid_statement_builds;
	int64 pull; /* what our moves of the shared engine have cost others */

	struct SnapshotCache *next;
} SnapshotCache;

/*
 * The table as the active snapshot sees it.  The result lasts until others of this
 * table are opened.
 */
extern TableSnapshot *table_snapshot_open(IndexedTable *indexed);

/*
 * Whether it stands for the active snapshot, provided that its table's entry is still
 * valid.
 */
extern bool table_snapshot_is_active(const TableSnapshot *snap);

/*
 * Forgets them all.  Their memory, private engines included, goes with the
 * transaction's.
 */
extern void table_snapshots_at_end_of_xact(void);

/* Whether an instance is sound, and of the table as the snapshot has it defined. */
static inline bool
instance_holds_storage(const Instance *instance, const TableSnapshot *snap)
{
	return instance->state->sound && instance->state->fingerprint == snap->fingerprint;
}

#endif
