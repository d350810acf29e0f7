/*
 * index.c
 *	  What a backend remembers of each index that it has been asked about.
 *
 * An entry is reloaded after any relcache invalidation of one of its members, which
 * costs a few catalog probes.  Engines are untouched by that; they go by the
 * fingerprint.  Invalid entries are removed when the transaction ends.
 */
#include "postgres.h"

#include "storage/lmgr.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "index.h"

uint64 index_epoch;

static HTAB *indexes;
static bool have_invalid;

static void
invalidate(DiskIndex *index)
{
	index->valid = false;
	have_invalid = true;
	index_epoch++;
}

static void
invalidate_if_concerned(DiskIndex *index, Oid relid)
{
	ListCell *cell;

	if (list_member_oid(index->storage.row_types, relid))
		invalidate(index);
	foreach(cell, index->storage.members)
	{
		if (!OidIsValid(relid) || ((const Member *) lfirst(cell))->relid == relid)
			invalidate(index);
	}
}

void
disk_index_invalidate(Oid relid)
{
	HASH_SEQ_STATUS scan;
	DiskIndex *index;

	if (indexes == NULL)
		return;
	hash_seq_init(&scan, indexes);
	while ((index = hash_seq_search(&scan)) != NULL)
	{
		invalidate_if_concerned(index, relid);
		if (index->storage.members == NIL && index->storage_context != NULL)
		{
			MemoryContext caller = MemoryContextSwitchTo(index->storage_context);

			index->missed = lappend_oid(index->missed, relid);
			MemoryContextSwitchTo(caller);
		}
	}
}

void
disk_indexes_at_end_of_xact(void)
{
	HASH_SEQ_STATUS scan;
	DiskIndex *index;

	index_epoch++;
	if (!have_invalid)
		return;
	hash_seq_init(&scan, indexes);
	while ((index = hash_seq_search(&scan)) != NULL)
	{
		if (index->valid)
			continue;
		if (index->context != NULL)
			MemoryContextDelete(index->context);
		hash_search(indexes, &index->table, HASH_REMOVE, NULL);
	}
	have_invalid = false;
}

static DiskIndex *
find_or_create(Oid table)
{
	DiskIndex *index;
	bool found;

	if (indexes == NULL)
	{
		HASHCTL options = {.keysize = sizeof(Oid), .entrysize = sizeof(DiskIndex)};

		indexes = hash_create("diskconn indexes", 8, &options, HASH_ELEM | HASH_BLOBS);
	}
	index = hash_search(indexes, &table, HASH_ENTER, &found);
	if (!found)
	{
		*index = (DiskIndex){.table = table};
		invalidate(index);
	}
	if (index->context == NULL)
		index->context = AllocSetContextCreate(TopMemoryContext, "diskconn index",
											   ALLOCSET_SMALL_SIZES);
	if (index->storage_context == NULL)
		index->storage_context = AllocSetContextCreate(
			index->context, "diskconn storage", ALLOCSET_SMALL_SIZES);
	return index;
}

/*
 * If a member is invalidated meanwhile, the entry stays invalid.  It will still do for
 * this statement, whose snapshot is older than anything we read.
 */
static void
reload(DiskIndex *index)
{
	MemoryContext caller = MemoryContextSwitchTo(index->storage_context);
	Storage storage;
	ListCell *cell;

	invalidate(index);
	index->storage = (Storage){0};
	index->covered = (Moment){0};
	index->missed = NIL;
	MemoryContextReset(index->storage_context);
	if (!definition_load(index->table, &index->definition))
		report_no_index(index->table);
	storage_load(&index->definition, &storage);
	MemoryContextSwitchTo(caller);

	index->storage = storage;
	index->valid = true;
	foreach(cell, index->missed)
		invalidate_if_concerned(index, lfirst_oid(cell));
}

/* Takes the locks that a SELECT from the table would.  Checks no privileges. */
DiskIndex *
disk_index_open(Oid table)
{
	DiskIndex *index;
	ListCell *cell;

	lock_existing_table(table, AccessShareLock);
	AcceptInvalidationMessages();
	index = find_or_create(table);
	for_each_from(cell, index->storage.members, 1)
	{
		if (index->valid)
			LockRelationOid(((const Member *) lfirst(cell))->relid, AccessShareLock);
	}
	foreach(cell, index->storage.row_types)
	{
		if (index->valid)
			LockRelationOid(lfirst_oid(cell), AccessShareLock);
	}
	if (!index->valid || index->storage.detaching)
		reload(index);
	return index;
}

static void
remember_covered(DiskIndex *index, const Moment *moment)
{
	size_t size = moment->nrunning * sizeof(uint64);
	uint64 *running = MemoryContextAlloc(index->storage_context, size);

	if (index->covered.running != NULL)
		pfree(unconstify(uint64 *, index->covered.running));
	index->covered = *moment;
	index->covered.running = memcpy(running, moment->running, size);
}

/* See storage.c.  May reload the entry. */
bool
disk_index_covers(DiskIndex *index, Snapshot snapshot, const Moment *moment)
{
	/* Otherwise the answer depends on more than the moment. */
	bool memorable = !index->storage.temporary &&
					 (own_xid() == 0 || index->storage.altered_by != own_xid());

	if (memorable && moments_equal(moment, &index->covered))
		return true;
	if (!storage_is_covered(&index->definition, &index->storage, snapshot))
	{
		/* Either the snapshot is out of date, or we are. */
		InvalidateCatalogSnapshot();
		reload(index);
		return storage_is_covered(&index->definition, &index->storage, snapshot);
	}
	if (memorable)
		remember_covered(index, moment);
	return true;
}
