/*
 * table_snapshot.c
 *	  An indexed table as one snapshot sees it.
 *
 * Opening one works out which rows the active snapshot sees, and what kind of engine
 * could hold them.  It touches no engine; serve.c does that.  A transaction keeps a few
 * for each table, since cursors and nested statements interleave their snapshots.
 * Telling whether one still stands for the active snapshot reads only that snapshot.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/table.h"
#include "access/xact.h"
#include "common/hashfn.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/base/compat.h"
#include "pg/capture/clock.h"
#include "pg/capture/lineage.h"
#include "pg/capture/queue.h"
#include "pg/capture/serializable.h"
#include "pg/capture/unheard.h"
#include "pg/serve/statement.h"
#include "pg/serve/table_snapshot.h"

static SnapshotCache *caches;

/*
 * The size of the running set would not identify it, since a transaction that is
 * preparing is listed twice.  In recovery the subtransactions are that set.
 */
static inline SnapshotKey
snapshot_key(Snapshot snapshot)
{
	bool recovery = snapshot->takenDuringRecovery;
	const TransactionId *xids = recovery ? snapshot->subxip : snapshot->xip;
	uint32 count = recovery ? (uint32) snapshot->subxcnt : snapshot->xcnt;
	uint64 digest = 0;

	for (uint32 i = 0; i < count; i++)
		digest += (uint64) murmurhash32(xids[i]) * murmurhash32(~xids[i]) + 1;
	return (SnapshotKey){snapshot->xmax, digest, snapshot->curcid, own_clock};
}

static inline bool
same_snapshot(const SnapshotKey *a, const SnapshotKey *b)
{
	return a->xmax == b->xmax && a->running == b->running && a->curcid == b->curcid;
}

bool
table_snapshot_is_active(const TableSnapshot *snap)
{
	SnapshotKey key = snapshot_key(GetActiveSnapshot());

	return same_snapshot(&snap->key, &key) && snap->key.own_clock == key.own_clock;
}

static SnapshotCache *
get_cache(IndexedTable *indexed)
{
	SnapshotCache *cache = indexed->snapshots;

	if (cache != NULL)
		return cache;
	cache = MemoryContextAllocZero(TopTransactionContext, sizeof(SnapshotCache));
	cache->indexed = indexed;
	for (int i = 0; i < CACHED_SNAPSHOTS; i++)
		cache->recent[i] = &cache->snapshots[i];
	cache->next = caches;
	caches = indexed->snapshots = cache;
	return cache;
}

void
table_snapshots_at_end_of_xact(void)
{
	for (; caches != NULL; caches = caches->next)
		caches->indexed->snapshots = NULL;
}

/*
 * While a statement writes such a relation, any call may come before we hear of a row.
 */
static bool
watched_relation_hides_changes(const IndexedTable *indexed)
{
	bool hides = false;
	ListCell *cell;

	foreach(cell, indexed->watched)
	{
		const Member *member = lfirst(cell);
		Relation relation = table_open(member->relid, NoLock);

		if (relation->rd_refcnt > 1 &&
			CheckRelationLockedByMe(relation, RowExclusiveLock, false))
		{
			own_clock++;
			hides |= has_unheard_changes(member->capture->oid, relation);
		}
		table_close(relation, NoLock);
	}
	return hides;
}

/* Whether the snapshot may see changes of ours that the journal does not have yet. */
static bool
has_uncaptured_changes(const IndexedTable *indexed, CommandId curcid)
{
	ListCell *cell;

	/*
	 * A parallel worker has no journal.  It gets here through a mislabelled function.
	 */
	if (IsParallelWorker())
		return own_xid() != 0;
	if (watched_relation_hides_changes(indexed))
		return true;
	if (!queue_hides_changes(curcid))
		return false;
	foreach(cell, indexed->storage.members)
	{
		const Member *member = lfirst(cell);

		if (member->capture->form == CAPTURE_QUEUED &&
			AfterTriggerPendingOnRel(member->relid))
			return true;
	}
	return false;
}

/* 0 if the table snapshot has the table's present leaves, as all but a few have. */
static uint64
digest_leaves(const TableSnapshot *snap)
{
	uint64 digest = 1;
	ListCell *cell;

	if (equal(snap->leaves, snap->indexed->storage.leaves))
		return 0;
	foreach(cell, snap->leaves)
		digest = hash_bytes_uint32_extended(lfirst_oid(cell), digest);
	return digest;
}

static void
classify(TableSnapshot *snap, Snapshot snapshot)
{
	const Storage *storage = &snap->indexed->storage;
	bool altered = own_xid() != 0 && storage->altered_by == own_xid();
	OwnChanges *own = &snap->position.own;
	CommandId curcid = snapshot->curcid;
	uint64 leaves = digest_leaves(snap);
	bool lineage_seen = lineage_is_seen(&snap->position.moment, curcid);
	bool irregular = leaves != 0 || !lineage_seen;

	/* Storage that we made can be truncated in place, which only a journal notices. */
	if (altered)
		journal_for(&snap->indexed->filter.stream, snap->indexed->relid,
					snap->indexed->definition.base);

	clock_note_reader(curcid);
	*own = journal_select(&snap->indexed->filter, curcid);
	snap->mid_statement = has_uncaptured_changes(snap->indexed, curcid);
	snap->may_derive =
		storage->partitioned && !storage->temporary && own->knowledge == OWN_ALL &&
		!snap->mid_statement && lineage_seen &&
		!(altered && storage->common_altered && IsolationUsesXactSnapshot()) &&
		!IsParallelWorker();
	snap->covered &= !irregular;
	if (snap->mid_statement || irregular || (altered && !snap->covered))
		*own = (OwnChanges){.knowledge = OWN_NONE};

	snap->basis = (Basis){own->knowledge, own->lost_at, FirstCommandId, 0};
	if (own->knowledge == OWN_NONE)
		snap->basis = (Basis){OWN_NONE, own_clock,
							  snap->covered && !IsParallelWorker()
								  ? clock_effective_command(curcid)
								  : curcid,
							  leaves};

	/*
	 * After DDL of our own we cannot scan for the committed rows alone.  But
	 * dc_create_index() leaves an engine, good for snapshots no older than its lock.
	 * Members of a parallel group do not lock each other out, so workers stay away.
	 */
	snap->may_share = snap->covered && own->knowledge == OWN_ALL &&
					  !(altered && IsolationUsesXactSnapshot()) && !IsParallelWorker();
	snap->may_build = snap->may_share && !altered;
}

static void
reset_snapshot(TableSnapshot *snap)
{
	if (snap->labels != NULL)
		labels_free(snap->labels);
	if (snap->position.moment.running != NULL)
		pfree(unconstify(uint64 *, snap->position.moment.running));
	list_free(snap->leaves);
	list_free(snap->shards);
	*snap = (TableSnapshot){0};
	cache_clock++;
}

/*
 * With no leaves given it takes the present ones.  After an error it matches nothing.
 */
static void
fill_snapshot(TableSnapshot *snap, IndexedTable *indexed, List *const *leaves,
			  List *shards)
{
	Snapshot snapshot = GetActiveSnapshot();
	SnapshotKey key = snapshot_key(snapshot);
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	SnapshotCache *cache = indexed->snapshots;

	reset_snapshot(snap);
	snap->position.moment = moment_of_snapshot(snapshot);
	MemoryContextSwitchTo(caller);

	snap->indexed = indexed;
	snap->covered = indexed_table_covers(indexed, snapshot, &snap->position.moment);
	snap->fingerprint = indexed->storage.fingerprint;
	MemoryContextSwitchTo(TopTransactionContext);
	snap->leaves = list_copy(leaves != NULL ? *leaves : indexed->storage.leaves);
	snap->shards = list_copy(leaves != NULL ? shards : indexed->storage.shards);
	MemoryContextSwitchTo(caller);
	classify(snap, snapshot);

	if (IsolationIsSerializable() && cache->predicate_locked != snap->fingerprint)
	{
		serializable_note_read(&indexed->definition, indexed->storage.leaves,
							   &indexed->filter, snapshot, &snap->position.moment);
		cache->predicate_locked = snap->fingerprint;
	}
	snap->key = key;
}

static List *
all_leaves(List *local, List *shards)
{
	if (shards == NIL)
		return local;
	local = list_concat_copy(local, shards);
	list_sort(local, list_oid_cmp);
	return local;
}

/* Moves the foreign ones out of a list of leaves. */
static List *
take_shards(List **leaves, List *present)
{
	List *shards = NIL;
	ListCell *cell;

	if (equal(*leaves, present))
		return NIL;
	foreach(cell, *leaves)
	{
		if (get_rel_relkind(lfirst_oid(cell)) != RELKIND_FOREIGN_TABLE)
			continue;
		shards = lappend_oid(shards, lfirst_oid(cell));
		*leaves = foreach_delete_current(*leaves, cell);
	}
	return shards;
}

TableSnapshot *
table_snapshot_open(IndexedTable *indexed)
{
	SnapshotCache *cache = get_cache(indexed);
	Oid base = indexed->definition.base;
	List *leaves = indexed->storage.leaves;
	List *shards = indexed->storage.shards;
	bool partitioned = indexed->storage.partitioned;
	bool fixed = partitioned && statement_find_leaves(base, &leaves);
	bool found = false;
	TableSnapshot *snap = NULL;
	int age;

	if (fixed)
	{
		leaves =
			filter_leaves(base, all_leaves(indexed->storage.leaves, shards), leaves);
		shards = take_shards(&leaves, indexed->storage.leaves);
	}
	for (age = 0; age < CACHED_SNAPSHOTS && !found; age++)
	{
		snap = cache->recent[age];
		found = table_snapshot_is_active(snap) &&
				snap->fingerprint == indexed->storage.fingerprint &&
				equal(snap->leaves, leaves) && equal(snap->shards, shards);
	}
	memmove(&cache->recent[1], &cache->recent[0], (age - 1) * sizeof(TableSnapshot *));
	cache->recent[0] = snap;
	if (!found)
		fill_snapshot(snap, indexed, fixed ? &leaves : NULL, shards);
	if (partitioned)
		statement_keep_leaves(base, all_leaves(snap->leaves, snap->shards));
	return snap;
}
