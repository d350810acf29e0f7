/*
 * view.c
 *	  An index as one snapshot sees it.
 *
 * Opening a view works out which rows the active snapshot sees, and what kind of engine
 * could hold them.  It touches no engine; serve.c does that.  A transaction keeps a few
 * views of each index, since cursors and nested statements interleave their snapshots.
 * Telling whether a view still matches the active snapshot reads only the snapshot.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/xact.h"
#include "common/hashfn.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "lineage.h"
#include "plan.h"
#include "queue.h"
#include "serializable.h"
#include "view.h"

static ViewCache *caches;
static uint64 last_serial;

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

/* Whether it is the view of the active snapshot, if its index is still valid. */
bool
view_is_current(const View *view)
{
	SnapshotKey key = snapshot_key(GetActiveSnapshot());

	return same_snapshot(&view->key, &key) && view->key.own_clock == key.own_clock;
}

static ViewCache *
get_cache(DiskIndex *index)
{
	ViewCache *cache = index->views;

	if (cache != NULL)
		return cache;
	cache = MemoryContextAllocZero(TopTransactionContext, sizeof(ViewCache));
	cache->index = index;
	for (int i = 0; i < CACHED_VIEWS; i++)
		cache->recent[i] = &cache->views[i];
	cache->next = caches;
	caches = index->views = cache;
	return cache;
}

/* Their memory, private engines included, goes with the transaction's. */
void
views_at_end_of_xact(void)
{
	for (; caches != NULL; caches = caches->next)
		caches->index->views = NULL;
}

/* Whether the snapshot may see changes of ours that no journal will tell us about. */
static bool
has_uncaptured_changes(const DiskIndex *index, CommandId curcid)
{
	ListCell *cell;

	/* A worker has no journal.  It gets here through a mislabelled function. */
	if (IsParallelWorker())
		return own_xid() != 0;
	if (!queue_hides_changes(curcid))
		return false;
	foreach(cell, index->storage.members)
	{
		if (AfterTriggerPendingOnRel(((const Member *) lfirst(cell))->relid))
			return true;
	}
	return false;
}

/* 0 if the view has the table's present leaves, as all but a few have. */
static uint64
digest_leaves(const View *view)
{
	uint64 digest = 1;
	ListCell *cell;

	if (equal(view->leaves, view->index->storage.leaves))
		return 0;
	foreach(cell, view->leaves)
		digest = hash_bytes_uint32_extended(lfirst_oid(cell), digest);
	return digest;
}

static void
classify(View *view, Snapshot snapshot)
{
	const Storage *storage = &view->index->storage;
	bool altered = own_xid() != 0 && storage->altered_by == own_xid();
	OwnChanges *own = &view->position.own;
	CommandId curcid = snapshot->curcid;
	uint64 leaves = digest_leaves(view);
	bool irregular = leaves != 0 || !lineage_is_seen(&view->position.moment, curcid);

	/* Storage that we made can be truncated in place, which only a journal notices. */
	if (altered)
		journal_for(&storage->filter.stream, view->index->table);

	*own = journal_select(&storage->filter, curcid);
	view->mid_statement = has_uncaptured_changes(view->index, curcid);
	view->covered &= !irregular;
	if (view->mid_statement || irregular || (altered && !view->covered))
		*own = (OwnChanges){.knowledge = OWN_NONE};

	view->basis = (Basis){own->knowledge, own->generation, FirstCommandId, 0};
	if (own->knowledge == OWN_NONE)
		view->basis = (Basis){OWN_NONE, own_clock,
							  view->covered && !IsParallelWorker()
								  ? queue_effective_command(curcid)
								  : curcid,
							  leaves};

	/*
	 * After DDL of our own we cannot scan for the committed rows alone.  But
	 * dc_create_index() leaves an engine, good for snapshots no older than its lock.
	 * Members of a parallel group do not lock each other out, so workers stay away.
	 */
	view->may_share = view->covered && own->knowledge == OWN_ALL &&
					  !(altered && IsolationUsesXactSnapshot()) && !IsParallelWorker();
	view->may_build = view->may_share && !altered;
}

static void
reset_view(View *view)
{
	if (view->labels != NULL)
		labels_free(view->labels);
	if (view->position.moment.running != NULL)
		pfree(unconstify(uint64 *, view->position.moment.running));
	list_free(view->leaves);
	*view = (View){0};
}

/*
 * A partition can be attached, or start to be detached, under a running statement. That
 * goes on with the partitions of its plan; or, if it does not scan the table itself,
 * with those of its first question.  Returns false if it is free to use the present
 * ones.
 */
static bool
find_statement_leaves(const ViewCache *cache, const FmgrInfo *call, List **leaves)
{
	SnapshotKey key;

	if (((const Member *) linitial(cache->index->storage.members))->holds_rows)
		return false;
	if (call != NULL && plan_find_leaves(call, cache->index->table, leaves))
		return true;
	key = snapshot_key(GetActiveSnapshot());
	for (int age = 0; age < CACHED_VIEWS; age++)
	{
		const View *view = cache->recent[age];

		if (view->statement == GetCurrentStatementStartTimestamp() &&
			same_snapshot(&view->key, &key))
		{
			*leaves = view->leaves;
			return true;
		}
	}
	return false;
}

/* Without leaves, it takes the present ones.  An error leaves it matching no snapshot.
 */
static void
fill_view(View *view, DiskIndex *index, List *const *leaves)
{
	Snapshot snapshot = GetActiveSnapshot();
	SnapshotKey key = snapshot_key(snapshot);
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	ViewCache *cache = index->views;

	reset_view(view);
	view->position.moment = moment_of_snapshot(snapshot);
	MemoryContextSwitchTo(caller);

	view->index = index;
	view->covered = disk_index_covers(index, snapshot, &view->position.moment);
	view->fingerprint = index->storage.fingerprint;
	MemoryContextSwitchTo(TopTransactionContext);
	view->leaves = list_copy(leaves != NULL ? *leaves : index->storage.leaves);
	MemoryContextSwitchTo(caller);
	classify(view, snapshot);

	if (IsolationIsSerializable() && cache->predicate_locked != view->fingerprint)
	{
		serializable_note_read(index, snapshot, &view->position.moment);
		cache->predicate_locked = view->fingerprint;
	}
	view->serial = ++last_serial;
	view->key = key;
}

/*
 * The view of the active snapshot, for an SQL function's call if there is one.  It
 * lasts until others of this index are opened.
 */
View *
view_open(DiskIndex *index, const FmgrInfo *call)
{
	ViewCache *cache = get_cache(index);
	List *leaves = index->storage.leaves;
	bool fixed = find_statement_leaves(cache, call, &leaves);
	bool found = false;
	View *view = NULL;
	int age;

	if (fixed)
		leaves = storage_filter_leaves(&index->storage, leaves);
	for (age = 0; age < CACHED_VIEWS && !found; age++)
	{
		view = cache->recent[age];
		found = view_is_current(view) &&
				view->fingerprint == index->storage.fingerprint &&
				equal(view->leaves, leaves);
	}
	memmove(&cache->recent[1], &cache->recent[0], (age - 1) * sizeof(View *));
	cache->recent[0] = view;
	if (!found)
		fill_view(view, index, fixed ? &leaves : NULL);
	view->statement = GetCurrentStatementStartTimestamp();
	return view;
}
