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
#include "access/table.h"
#include "access/xact.h"
#include "common/hashfn.h"
#include "storage/predicate.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "queue.h"
#include "scan.h"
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

/* Whether it is the view of the active snapshot, if its index is still valid. */
bool
view_is_current(const View *view)
{
	SnapshotKey key = snapshot_key(GetActiveSnapshot());

	return view->key.xmax == key.xmax && view->key.running == key.running &&
		   view->key.curcid == key.curcid && view->key.own_clock == key.own_clock;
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

static void
classify(View *view, Snapshot snapshot)
{
	const Storage *storage = &view->index->storage;
	bool altered = own_xid() != 0 && storage->altered_by == own_xid();
	OwnChanges *own = &view->position.own;
	CommandId curcid = snapshot->curcid;

	/* Storage that we made can be truncated in place, which only a journal notices. */
	if (altered)
		journal_for(&storage->filter.stream, view->index->table);

	*own = journal_select(&storage->filter, curcid);
	view->mid_statement = has_uncaptured_changes(view->index, curcid);
	if (view->mid_statement || (altered && !view->covered))
		*own = (OwnChanges){.knowledge = OWN_NONE};

	view->basis = (Basis){own->knowledge, own->generation, FirstCommandId};
	if (own->knowledge == OWN_NONE)
		view->basis = (Basis){OWN_NONE, own_clock,
							  view->covered && !IsParallelWorker()
								  ? queue_effective_command(curcid)
								  : curcid};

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
ignore_rows(void *arg, const DcRow *rows, size_t count)
{
}

/* Tells serializable isolation that we have read the whole table. */
static void
take_predicate_locks(const View *view, Snapshot snapshot)
{
	const DiskIndex *index = view->index;
	ListCell *cell;

	foreach(cell, index->storage.members)
	{
		const Member *member = lfirst(cell);
		Relation relation = table_open(member->relid, NoLock);

		if (member->holds_rows)
			PredicateLockRelation(relation, snapshot);
		table_close(relation, NoLock);
	}
	if (!log_check_conflicts(index->storage.filter.stream.index_id, snapshot,
							 &view->position.moment))
		scan_table(index, snapshot, false, ignore_rows, NULL);
}

static void
reset_view(View *view)
{
	if (view->labels != NULL)
		labels_free(view->labels);
	if (view->position.moment.running != NULL)
		pfree(unconstify(uint64 *, view->position.moment.running));
	*view = (View){0};
}

/* An error leaves a view that matches no snapshot. */
static void
fill_view(View *view, DiskIndex *index)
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
	classify(view, snapshot);

	if (IsolationIsSerializable() && cache->predicate_locked != view->fingerprint)
	{
		take_predicate_locks(view, snapshot);
		cache->predicate_locked = view->fingerprint;
	}
	view->serial = ++last_serial;
	view->key = key;
}

/* The view of the active snapshot.  It lasts until others of this index are opened. */
View *
view_open(DiskIndex *index)
{
	ViewCache *cache = get_cache(index);
	bool found = false;
	View *view = NULL;
	int age;

	for (age = 0; age < CACHED_VIEWS && !found; age++)
	{
		view = cache->recent[age];
		found =
			view_is_current(view) && view->fingerprint == index->storage.fingerprint;
	}
	memmove(&cache->recent[1], &cache->recent[0], (age - 1) * sizeof(View *));
	cache->recent[0] = view;
	if (!found)
		fill_view(view, index);
	return view;
}
