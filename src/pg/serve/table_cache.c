/*
 * table_cache.c
 *	  What a backend remembers of each indexed table that it has been asked about.
 *
 * An entry is reloaded after any relcache invalidation of one of its members, which
 * costs a few catalog probes.  Engines are untouched by that; they go by the
 * fingerprint.  Invalid entries are removed when the transaction ends.
 */
#include "postgres.h"

#include "access/table.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "pg/capture/unheard.h"
#include "pg/log/budget.h"
#include "pg/serve/table_cache.h"

uint64 cache_clock;

static HTAB *tables;
static bool have_invalid;

static void
invalidate(IndexedTable *indexed)
{
	indexed->valid = false;
	have_invalid = true;
	cache_clock++;
}

static void
invalidate_if_concerned(IndexedTable *indexed, Oid relid)
{
	ListCell *cell;

	if (relid == indexed->relid || list_member_oid(indexed->storage.row_types, relid))
		invalidate(indexed);
	foreach(cell, indexed->storage.members)
	{
		if (!OidIsValid(relid) || ((const Member *) lfirst(cell))->relid == relid)
			invalidate(indexed);
	}
}

void
table_cache_invalidate(Oid relid)
{
	HASH_SEQ_STATUS scan;
	IndexedTable *indexed;

	if (tables == NULL)
		return;
	hash_seq_init(&scan, tables);
	while ((indexed = hash_seq_search(&scan)) != NULL)
	{
		invalidate_if_concerned(indexed, relid);
		if (indexed->storage.members == NIL && indexed->storage_context != NULL)
		{
			MemoryContext caller = MemoryContextSwitchTo(indexed->storage_context);

			indexed->missed = lappend_oid(indexed->missed, relid);
			MemoryContextSwitchTo(caller);
		}
	}
}

void
table_cache_at_end_of_xact(void)
{
	HASH_SEQ_STATUS scan;
	IndexedTable *indexed;

	cache_clock++;
	if (!have_invalid)
		return;
	hash_seq_init(&scan, tables);
	while ((indexed = hash_seq_search(&scan)) != NULL)
	{
		if (indexed->valid)
			continue;
		if (indexed->context != NULL)
			MemoryContextDelete(indexed->context);
		hash_search(tables, &indexed->relid, HASH_REMOVE, NULL);
	}
	have_invalid = false;
}

static IndexedTable *
find_or_create(Oid table)
{
	IndexedTable *indexed;
	bool found;

	if (tables == NULL)
	{
		HASHCTL options = {.keysize = sizeof(Oid), .entrysize = sizeof(IndexedTable)};

		tables = hash_create("diskconn indexes", 8, &options, HASH_ELEM | HASH_BLOBS);
	}
	indexed = hash_search(tables, &table, HASH_ENTER, &found);
	if (!found)
	{
		*indexed = (IndexedTable){.relid = table};
		invalidate(indexed);
	}
	if (indexed->context == NULL)
		indexed->context = AllocSetContextCreate(TopMemoryContext, "diskconn index",
												 ALLOCSET_SMALL_SIZES);
	if (indexed->storage_context == NULL)
		indexed->storage_context = AllocSetContextCreate(
			indexed->context, "diskconn storage", ALLOCSET_SMALL_SIZES);
	return indexed;
}

static List *
find_watched(List *members)
{
	List *watched = NIL;
	ListCell *cell;

	foreach(cell, members)
	{
		Member *member = lfirst(cell);
		Relation relation = table_open(member->relid, NoLock);

		if (member->holds_rows && has_asking_condition(relation))
			watched = lappend(watched, member);
		table_close(relation, NoLock);
	}
	return watched;
}

static LogFilter
make_filter(const Definition *definition, const Storage *storage)
{
	LogFilter filter = {
		.stream = {((Member *) linitial(storage->members))->capture->oid,
				   definition->checksum, change_budget(definition->base)},
		.sources = palloc(list_length(storage->members) * sizeof(Oid)),
		.file = storage->log_file};
	ListCell *cell;

	foreach(cell, storage->members)
		filter.sources[filter.nsources++] = ((Member *) lfirst(cell))->capture->oid;
	qsort(filter.sources, filter.nsources, sizeof(Oid), oid_cmp);
	return filter;
}

/*
 * If a member is invalidated meanwhile, the entry stays invalid.  It will still do for
 * this statement, whose snapshot is older than anything we read.
 */
static void
reload(IndexedTable *indexed)
{
	MemoryContext caller = MemoryContextSwitchTo(indexed->storage_context);
	Storage storage;
	ListCell *cell;

	invalidate(indexed);
	indexed->storage = (Storage){0};
	indexed->covered = (Moment){0};
	indexed->missed = NIL;
	MemoryContextReset(indexed->storage_context);
	if (!definition_load(indexed->relid, &indexed->definition))
		report_no_index(indexed->relid);
	namestrcpy(&indexed->name, get_rel_name(indexed->relid));
	storage_load(&indexed->definition, &storage);
	indexed->filter = make_filter(&indexed->definition, &storage);
	indexed->watched = find_watched(storage.members);
	MemoryContextSwitchTo(caller);

	indexed->storage = storage;
	indexed->valid = true;
	foreach(cell, indexed->missed)
		invalidate_if_concerned(indexed, lfirst_oid(cell));
}

IndexedTable *
indexed_table_open(Oid table)
{
	IndexedTable *indexed;
	ListCell *cell;

	lock_existing_table(table, AccessShareLock);
	AcceptInvalidationMessages();
	indexed = find_or_create(table);
	for_each_from(cell, indexed->storage.members,
				  definition_is_of_view(&indexed->definition) ? 0 : 1)
	{
		if (indexed->valid)
			LockRelationOid(((const Member *) lfirst(cell))->relid, AccessShareLock);
	}
	foreach(cell, indexed->storage.row_types)
	{
		if (indexed->valid)
			LockRelationOid(lfirst_oid(cell), AccessShareLock);
	}
	if (!indexed->valid || indexed->storage.detaching)
		reload(indexed);
	return indexed;
}

IndexedTable *
indexed_table_try_open(Oid table)
{
	const IndexedTable *indexed =
		tables != NULL ? hash_search(tables, &table, HASH_FIND, NULL) : NULL;
	Definition definition;

	if ((indexed == NULL || !indexed->valid) &&
		!(definition_try_load(table, &definition) &&
		  members_can_be_asked(find_members(table, AccessShareLock, NULL))))
		return NULL;
	return indexed_table_open(table);
}

static void
remember_covered(IndexedTable *indexed, const Moment *moment)
{
	size_t size = moment->nrunning * sizeof(uint64);
	uint64 *running = MemoryContextAlloc(indexed->storage_context, size);

	if (indexed->covered.running != NULL)
		pfree(unconstify(uint64 *, indexed->covered.running));
	indexed->covered = *moment;
	indexed->covered.running = memcpy(running, moment->running, size);
}

bool
indexed_table_covers(IndexedTable *indexed, Snapshot snapshot, const Moment *moment)
{
	/* Otherwise the answer depends on more than the moment. */
	bool memorable = !indexed->storage.temporary &&
					 (own_xid() == 0 || indexed->storage.altered_by != own_xid());

	if (memorable && moments_equal(moment, &indexed->covered))
		return true;
	if (!storage_is_covered(&indexed->definition, &indexed->storage, snapshot))
	{
		/* Either the snapshot is out of date, or we are. */
		InvalidateCatalogSnapshot();
		reload(indexed);
		return storage_is_covered(&indexed->definition, &indexed->storage, snapshot);
	}
	if (memorable)
		remember_covered(indexed, moment);
	return true;
}
