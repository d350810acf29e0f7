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

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "pg/base/compat.h"
#include "pg/catalog/storage.h"

typedef struct Fingerprint
{
	uint64 hash;
	bool uncommitted;
	Oid log_file;
} Fingerprint;

static void
mix(Fingerprint *fingerprint, uint32 value)
{
	fingerprint->hash = hash_bytes_uint32_extended(value, fingerprint->hash);
}

/* Its address tells apart the versions that one transaction made. */
static void
mix_trigger(Fingerprint *fingerprint, const TriggerRow *trigger)
{
	if (trigger == NULL)
		return;
	mix(fingerprint, trigger->oid);
	mix(fingerprint, trigger->xmin);
	mix(fingerprint, ItemPointerGetBlockNumber(&trigger->tid));
	mix(fingerprint, ItemPointerGetOffsetNumber(&trigger->tid));
	fingerprint->uncommitted |= TransactionIdIsCurrentTransactionId(trigger->xmin);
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

/* A database that reuses a dropped one's OID and template matches it in all else. */
static void
mix_database(Fingerprint *fingerprint)
{
	HeapTuple tuple = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for database %u", MyDatabaseId);
	mix(fingerprint, HeapTupleHeaderGetRawXmin(tuple->t_data));
	ReleaseSysCache(tuple);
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

/* As the snapshot sees the catalogs, or if that is NULL, as the members were found. */
static Fingerprint
take_fingerprint(const Definition *definition, const Storage *storage,
				 Snapshot snapshot)
{
	Fingerprint fingerprint = {0};
	ListCell *cell;

	mix_database(&fingerprint);
	fingerprint.log_file = mix_file(&fingerprint, extension_objects()->log, snapshot);
	mix(&fingerprint, definition->checksum);
	foreach(cell, storage->row_types)
		mix_row_type(&fingerprint, lfirst_oid(cell));
	mix_trigger(&fingerprint, trigger_by_oid(definition->trigger, snapshot));
	foreach(cell, storage->members)
	{
		const Member *member = lfirst(cell);

		if (!member->holds_rows)
			continue;
		mix_trigger(&fingerprint, snapshot == NULL
									  ? member->capture
									  : trigger_by_oid(member->capture->oid, snapshot));
		mix_file(&fingerprint, member->relid, snapshot);
	}
	return fingerprint;
}

void
storage_load(const Definition *definition, Storage *storage)
{
	Oid table = definition->table;
	Fingerprint fingerprint;
	ListCell *cell;

	*storage =
		(Storage){.temporary = get_rel_persistence(table) == RELPERSISTENCE_TEMP};
	storage->members = find_members(table, AccessShareLock, &storage->detaching);
	check_indexable(storage->members);
	check_capturing(table, storage->members);
	storage->row_types = group_lock_row_types(&definition->group_type);

	foreach(cell, storage->members)
	{
		const Member *member = lfirst(cell);

		if (member->holds_rows)
			storage->leaves = lappend_oid(storage->leaves, member->relid);
	}
	list_sort(storage->leaves, list_oid_cmp);

	fingerprint = take_fingerprint(definition, storage, NULL);
	storage->fingerprint = fingerprint.hash;
	storage->log_file = fingerprint.log_file;
	storage->altered_by = fingerprint.uncommitted ? own_xid() : 0;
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
	ListCell *cell;

	if (take_fingerprint(definition, storage, snapshot).hash != storage->fingerprint)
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
