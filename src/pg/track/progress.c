/*
 * progress.c
 *	  Where the last step has left the tracker's tables, and what has changed since.
 *
 * The tables have a position just as an engine has: a moment, and the changes of the
 * step's own transaction.  It is kept as a bookmark in the log.  Without one, as after
 * a restore, the next step compares everything.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_class.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/log/bookmark.h"
#include "pg/memory/pool.h"
#include "pg/serve/crossing.h"
#include "pg/track/progress.h"

#define BOOKMARK_VERSION 2

/* Followed by the running ids, the leaves' prints, and the own changes. */
typedef struct Bookmark
{
	uint64 tables; /* see print_tables() */
	uint64 fingerprint;
	uint64 common_print;
	uint64 xmax;
	int32 nrunning;
	int32 nleaves;
} Bookmark;

static uint64
mix(uint64 hash, uint64 value)
{
	return hash_bytes_extended((const unsigned char *) &value, sizeof(value), hash);
}

static Oid
relation_file(Oid relid)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	Oid file = InvalidOid;

	if (HeapTupleIsValid(tuple))
	{
		file = ((Form_pg_class) GETSTRUCT(tuple))->relfilenode;
		ReleaseSysCache(tuple);
	}
	return file;
}

static bool
is_unlogged(Oid relid)
{
	return get_rel_persistence(relid) == RELPERSISTENCE_UNLOGGED;
}

/*
 * Changes if the tracker's tables may have changed without their triggers firing.  A
 * crash empties unlogged tables and leaves no trace, so with those it changes at every
 * start.
 */
static uint64
print_tables(const Tracking *tracking, const Storage *storage)
{
	uint64 print = mix(BOOKMARK_VERSION, tracking->versions);
	bool unlogged = false;
	ListCell *cell;

	for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
	{
		if (role == TRACKER_EVENTS)
			continue;
		print = mix(print, relation_file(tracking->tables[role]));
		unlogged |= is_unlogged(tracking->tables[role]);
	}
	foreach(cell, storage->leaves)
		unlogged |= is_unlogged(lfirst_oid(cell));
	return unlogged ? mix(print, pool_incarnation()) : print;
}

StringInfo
progress_describe(const Tracking *tracking, const TableSnapshot *snap)
{
	const Storage *storage = &snap->indexed->storage;
	const Position *position = &snap->position;
	Bookmark bookmark = {print_tables(tracking, storage), storage->fingerprint,
						 storage->common_print,           position->moment.xmax,
						 position->moment.nrunning,       list_length(storage->leaves)};
	StringInfo bytes;

	if (!snap->may_share)
		return NULL;
	bytes = makeStringInfo();
	appendBinaryStringInfo(bytes, (const char *) &bookmark, sizeof(bookmark));
	appendBinaryStringInfo(bytes, (const char *) position->moment.running,
						   bookmark.nrunning * (int) sizeof(uint64));
	appendBinaryStringInfo(bytes, (const char *) storage->leaf_prints,
						   bookmark.nleaves * (int) sizeof(Leaf));
	changes_append(bytes, own_changes_data(&position->own), position->own.length,
				   false);
	return bytes;
}

void
progress_rebind(const Tracking *tracking, const Storage *storage, StringInfo bookmark)
{
	((Bookmark *) bookmark->data)->tables = print_tables(tracking, storage);
}

bool
progress_find_changes(const Tracking *tracking, TableSnapshot *snap, StringInfo changes,
					  bool *backward)
{
	const IndexedTable *indexed = snap->indexed;
	const Position *to = &snap->position;
	const Bookmark *bookmark;
	const uint64 *words;
	const char *carried;
	Crossing crossing = {.changes = changes};
	StringInfoData bytes;
	Origin from;

	if (!snap->may_share || !bookmark_read(tracking->trigger, &bytes) ||
		bytes.len < (int) sizeof(Bookmark))
		return false;
	bookmark = (const Bookmark *) bytes.data;
	if (bookmark->tables != print_tables(tracking, &indexed->storage) ||
		(bookmark->fingerprint != snap->fingerprint && !snap->may_build))
		return false;

	words = (const uint64 *) (bookmark + 1);
	from = (Origin){{bookmark->xmax, bookmark->nrunning, words},
					bookmark->fingerprint,
					bookmark->common_print,
					(const Leaf *) (words + bookmark->nrunning),
					NULL,
					bookmark->nleaves};
	carried = (const char *) (from.leaves + from.nleaves);
	*backward = moment_precedes(&to->moment, &from.moment);

	initStringInfo(changes);
	if (!crossing_find(indexed, &from, &(Destination){.moment = &to->moment},
					   2 * (int64) indexed->filter.stream.budget, &crossing))
		return false;
	changes_append(changes, carried, (int) (bytes.data + bytes.len - carried), true);
	changes_append(changes, own_changes_data(&to->own), to->own.length, false);
	changes_net(changes);
	return true;
}
