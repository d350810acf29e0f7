/*
 * storage.c
 *	  Where an indexed table's rows are stored, and the fingerprint of that.
 *
 * Rows can come and go without our trigger firing: by TRUNCATE, by ATTACH or DETACH, by
 * a rewrite, or while the trigger is disabled.  Each of those replaces a catalog row,
 * so we hash the versions of those rows.  While that fingerprint stays the same, the
 * log tells all.  Taking it costs two catalog probes for each partition.
 *
 * A snapshot is "covered" if it sees the catalog rows that are current.  Only between
 * covered snapshots may the log be trusted.  An older one sees today's partitions and
 * storage with yesterday's transactions, which only a scan reproduces.
 */
#include "postgres.h"

#include <sys/stat.h>

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "pg/base/compat.h"
#include "pg/catalog/storage.h"
#include "pg/catalog/view.h"

typedef struct Fingerprint
{
	uint64 hash;
	bool uncommitted;
	Oid log_file;
} Fingerprint;

static void
mix(Fingerprint *fingerprint, uint64 value)
{
	fingerprint->hash = hash_bytes_extended((const unsigned char *) &value,
											sizeof(value), fingerprint->hash);
}

/* As the snapshot sees them, or if that is NULL, as they were found. */
static void
mix_triggers(Fingerprint *fingerprint, Oid relid, List *triggers, Snapshot snapshot)
{
	uint64 versions = 0;
	ListCell *cell;

	if (snapshot != NULL)
		versions = sum_trigger_versions(relid, triggers, snapshot);
	else
	{
		foreach(cell, triggers)
		{
			const TriggerRow *trigger = lfirst(cell);

			versions += trigger->version;
			fingerprint->uncommitted |=
				TransactionIdIsCurrentTransactionId(trigger->xmin);
		}
	}
	mix(fingerprint, versions);
}

/* Returns the file. */
static Oid
mix_file(Fingerprint *fingerprint, Oid relid, Snapshot snapshot)
{
	Relation catalog = table_open(RelationRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;
	Oid file = InvalidOid;

	ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(catalog, ClassOidIndexId, true, snapshot, 1, &key);
	tuple = systable_getnext(scan);
	if (HeapTupleIsValid(tuple))
	{
		file = ((Form_pg_class) GETSTRUCT(tuple))->relfilenode;
		mix(fingerprint, file);
		fingerprint->uncommitted |= TransactionIdIsCurrentTransactionId(
			HeapTupleHeaderGetRawXmin(tuple->t_data));
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return file;
}

/*
 * A database that reuses a dropped one's OID and template matches it in every catalog.
 * Its row in pg_database would tell, but a GRANT replaces that too.  So we go by the
 * file that is written when its directory is made.
 */
static void
mix_database(Fingerprint *fingerprint)
{
	static Fingerprint database;
	struct stat status;

	if (database.hash == 0)
	{
		char *path = psprintf("%s/PG_VERSION", DatabasePath);

		if (stat(path, &status) != 0)
			ereport(ERROR, errcode_for_file_access(),
					errmsg("could not stat file \"%s\": %m", path));
		mix(&database, status.st_ino);
		mix(&database, status.st_mtim.tv_sec);
		mix(&database, status.st_mtim.tv_nsec);
	}
	mix(fingerprint, database.hash);
}

/* ALTER TYPE changes how a composite hashes and compares, and rewrites no table. */
static void
mix_row_type(Fingerprint *fingerprint, Oid relid)
{
	Relation relation = relation_open(relid, NoLock);

	for (int i = 0; i < RelationGetNumberOfAttributes(relation); i++)
	{
		mix(fingerprint, TupleDescAttr(relation->rd_att, i)->atttypid);
		mix(fingerprint, TupleDescAttr(relation->rd_att, i)->attcollation);
	}
	relation_close(relation, NoLock);
}

static Fingerprint
print_common(const Definition *definition, const Storage *storage, Snapshot snapshot)
{
	Fingerprint fingerprint = {0};
	ListCell *cell;

	mix_database(&fingerprint);
	fingerprint.log_file = mix_file(&fingerprint, extension_objects()->log, snapshot);
	mix(&fingerprint, ((const Member *) linitial(storage->members))->capture->oid);
	mix(&fingerprint, definition->checksum);
	if (definition_is_of_view(definition))
		mix(&fingerprint,
			view_version(definition->table, snapshot, &fingerprint.uncommitted));
	foreach(cell, storage->row_types)
		mix_row_type(&fingerprint, lfirst_oid(cell));
	mix_triggers(&fingerprint, definition->table, storage->definition_triggers,
				 snapshot);
	return fingerprint;
}

static Fingerprint
print_leaf(const Member *member, Snapshot snapshot)
{
	Fingerprint fingerprint = {0};

	mix_triggers(&fingerprint, member->relid, member->triggers, snapshot);
	mix_file(&fingerprint, member->relid, snapshot);
	return fingerprint;
}

static int
compare_members(const ListCell *a, const ListCell *b)
{
	return oid_cmp(&((const Member *) lfirst(a))->relid,
				   &((const Member *) lfirst(b))->relid);
}

static void
take_fingerprint(const Definition *definition, Storage *storage)
{
	Fingerprint common = print_common(definition, storage, NULL);
	List *members = list_copy(storage->members);
	bool uncommitted = common.uncommitted;
	ListCell *cell;

	storage->fingerprint = storage->common_print = common.hash;
	storage->log_file = common.log_file;
	storage->common_altered = common.uncommitted;
	storage->leaf_prints = palloc(list_length(members) * sizeof(Leaf));
	list_sort(members, compare_members);
	foreach(cell, members)
	{
		Member *member = lfirst(cell);
		Fingerprint leaf;

		if (member->is_shard)
			storage->shards = lappend_oid(storage->shards, member->relid);
		if (!member->holds_rows)
			continue;
		leaf = print_leaf(member, NULL);
		storage->leaf_prints[list_length(storage->leaves)] =
			(Leaf){leaf.hash, member->relid, member->capture->oid};
		storage->leaves = lappend_oid(storage->leaves, member->relid);
		storage->fingerprint += leaf.hash;
		uncommitted |= leaf.uncommitted;
	}
	storage->altered_by = uncommitted ? own_xid() : 0;
}

void
storage_load(const Definition *definition, Storage *storage)
{
	Oid table = definition->table;

	*storage =
		(Storage){.temporary = get_rel_persistence(table) == RELPERSISTENCE_TEMP};
	storage->members = find_members(table, AccessShareLock, &storage->detaching);
	check_indexable(storage->members);
	check_capturing(table, storage->members);
	storage->partitioned = !((const Member *) linitial(storage->members))->holds_rows;
	storage->row_types = group_lock_row_types(&definition->group_type);
	storage->definition_triggers = find_definition_triggers(table);
	take_fingerprint(definition, storage);
}

static bool
was_empty_before_this_transaction(Oid relid, Snapshot snapshot)
{
	Relation relation = table_open(relid, NoLock);
	TupleTableSlot *slot = table_slot_create(relation, NULL);
	TableScanDesc scan =
		table_beginscan(relation, push_committed_snapshot(snapshot), 0, NULL);
	bool empty = !table_scan_getnextslot(scan, ForwardScanDirection, slot);

	table_endscan(scan);
	PopActiveSnapshot();
	ExecDropSingleTupleTableSlot(slot);
	table_close(relation, NoLock);
	return empty;
}

/*
 * This reads the catalogs rather than waiting to be told.  Disabling a trigger does not
 * lock readers out, and a snapshot can see a commit before its invalidations are sent.
 */
bool
storage_is_covered(const Definition *definition, const Storage *storage,
				   Snapshot snapshot)
{
	uint64 fingerprint = print_common(definition, storage, snapshot).hash;
	ListCell *cell;

	foreach(cell, storage->members)
	{
		if (((const Member *) lfirst(cell))->holds_rows)
			fingerprint += print_leaf(lfirst(cell), snapshot).hash;
	}
	if (fingerprint != storage->fingerprint)
		return false;
	if (!storage->temporary)
		return true;

	/* ON COMMIT DELETE ROWS leaves no trace, except that the table is empty. */
	foreach(cell, storage->leaves)
	{
		if (was_empty_before_this_transaction(lfirst_oid(cell), snapshot))
			return false;
	}
	return true;
}

bool
storage_find_covered(const Definition *definition, const Storage *storage,
					 Snapshot snapshot, List **leaves)
{
	ListCell *cell;

	*leaves = NIL;
	foreach(cell, storage->members)
	{
		const Member *member = lfirst(cell);

		if (member->holds_rows &&
			print_leaf(member, snapshot).hash == print_leaf(member, NULL).hash)
			*leaves = lappend_oid(*leaves, member->relid);
	}
	return print_common(definition, storage, snapshot).hash == storage->common_print;
}
