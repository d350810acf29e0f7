/*
 * storage.c
 *	  The relations that hold an indexed table's rows, and their fingerprint.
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
#include "access/xlog.h"
#include "catalog/partition.h"
#include "catalog/pg_am.h"
#include "catalog/pg_inherits.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "compat.h"
#include "group.h"
#include "storage.h"
#include "trim.h"

static Member *
make_member(Oid relid, TriggerRow *capture)
{
	Member *member = palloc(sizeof(Member));

	*member =
		(Member){relid, get_rel_relkind(relid) != RELKIND_PARTITIONED_TABLE, capture};
	return member;
}

/*
 * The table, which the caller has locked, and the partitions that a query would scan
 * under the active snapshot, locked in the order that it would lock them.
 */
List *
find_members(Oid table, LOCKMODE mode, bool *detaching)
{
	List *members =
		list_make1(make_member(table, find_capture_trigger(table, InvalidOid)));
	ListCell *cell;

	foreach(cell, members)
	{
		const Member *parent = lfirst(cell);
		ListCell *child;

		if (parent->holds_rows)
			continue;
		foreach(child, find_inheritance_children_extended(parent->relid, true, mode,
														  detaching, NULL))
		{
			TriggerRow *capture = NULL;

			if (parent->capture != NULL)
				capture = find_capture_trigger(lfirst_oid(child), parent->capture->oid);
			members = lappend(members, make_member(lfirst_oid(child), capture));
		}
	}
	return members;
}

/* A member whose rows can change without our knowing, or NULL. */
const Member *
member_not_capturing(List *members)
{
	ListCell *cell;

	foreach(cell, members)
	{
		const Member *member = lfirst(cell);

		if (member->capture == NULL ||
			(member->holds_rows && member->capture->enabled != TRIGGER_FIRES_ALWAYS))
			return member;
	}
	return NULL;
}

/* Why a trigger would not see every change to the relation's rows, or NULL. */
static const char *
why_not_indexable(Relation relation)
{
	Oid relid = RelationGetRelid(relation);

	switch (relation->rd_rel->relkind)
	{
		case RELKIND_PARTITIONED_TABLE:
			return NULL;
		case RELKIND_RELATION:
			break;
		case RELKIND_VIEW:
			return "is a view, whose rows change when other tables do";
		case RELKIND_MATVIEW:
			return "is a materialized view, and refreshing one fires no triggers";
		case RELKIND_FOREIGN_TABLE:
			return "is a foreign table, whose rows can change without this server knowing";
		default:
			return "is not a table";
	}
	if (relation->rd_rel->relam != HEAP_TABLE_AM_OID)
		return "does not use the heap access method";
	if (find_inheritance_children(relid, NoLock) != NIL ||
		(!relation->rd_rel->relispartition && has_superclass(relid)))
		return "uses table inheritance, and children do not inherit triggers";
	return NULL;
}

void
check_indexable(List *members)
{
	Oid table = ((const Member *) linitial(members))->relid;
	ListCell *cell;

	foreach(cell, members)
	{
		const Member *member = lfirst(cell);
		Relation relation = relation_open(member->relid, NoLock);
		const char *reason = why_not_indexable(relation);

		if (reason != NULL)
			ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
					errmsg("\"%s\" cannot have a diskconn index", get_rel_name(table)),
					errdetail("\"%s\" %s.", RelationGetRelationName(relation), reason),
					errhint("Use an ordinary or a partitioned table."));
		if (RELATION_IS_OTHER_TEMP(relation))
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("cannot access temporary tables of other sessions"));
		if (!RelationIsPermanent(relation) && RecoveryInProgress())
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("cannot access unlogged table \"%s\" during recovery",
						   RelationGetRelationName(relation)));
		relation_close(relation, NoLock);
	}
}

static void
check_capturing(Oid table, List *members)
{
	const Member *member = member_not_capturing(members);

	if (member == NULL)
		return;
	ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("diskconn index on table \"%s\" is not following changes",
				   get_rel_name(table)),
			member->capture == NULL
				? errdetail("Table \"%s\" has no capture trigger.",
							get_rel_name(member->relid))
				: errdetail("Trigger \"%s\" on table \"%s\" is not always enabled.",
							NameStr(member->capture->name),
							get_rel_name(member->relid)),
			errhint("Repair it with SELECT dc_reindex(%s).",
					quote_literal_cstr(relation_label(table))));
}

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

/* Locks every member, and fails unless all of them are being captured. */
void
storage_load(const Definition *definition, Storage *storage)
{
	LogFilter *filter = &storage->filter;
	Oid table = definition->table;
	Fingerprint fingerprint;
	ListCell *cell;

	*storage =
		(Storage){.temporary = get_rel_persistence(table) == RELPERSISTENCE_TEMP};
	storage->members = find_members(table, AccessShareLock, &storage->detaching);
	check_indexable(storage->members);
	check_capturing(table, storage->members);
	storage->row_types = group_lock_row_types(definition);

	filter->stream = (LogStream){((Member *) linitial(storage->members))->capture->oid,
								 definition->checksum, change_budget(table)};
	filter->sources = palloc(list_length(storage->members) * sizeof(Oid));
	foreach(cell, storage->members)
	{
		const Member *member = lfirst(cell);

		filter->sources[filter->nsources++] = member->capture->oid;
		if (member->holds_rows)
			storage->leaves = lappend_oid(storage->leaves, member->relid);
	}
	list_sort(storage->leaves, list_oid_cmp);
	qsort(filter->sources, filter->nsources, sizeof(Oid), oid_cmp);

	fingerprint = take_fingerprint(definition, storage, NULL);
	storage->fingerprint = fingerprint.hash;
	filter->file = fingerprint.log_file;
	storage->altered_by = fingerprint.uncommitted ? own_xid() : 0;
}

/* Also while it is being detached.  Locks it. */
static bool
is_partition_of(Oid relid, Oid table)
{
	LockRelationOid(relid, AccessShareLock);
	while (relid != table && get_rel_relispartition(relid))
		relid = get_partition_parent(relid, true);
	return relid == table;
}

/* A new list of those relations in an ascending one that hold rows of the table. */
List *
storage_filter_leaves(const Storage *storage, List *leaves)
{
	Member *table = linitial(storage->members);
	List *result = NIL;
	ListCell *cell;

	if (equal(leaves, storage->leaves))
		return list_copy(leaves);
	foreach(cell, leaves)
	{
		Oid relid = lfirst_oid(cell);

		if (!list_member_oid(storage->leaves, relid))
		{
			if (!is_partition_of(relid, table->relid))
				continue;
			check_indexable(list_make2(table, make_member(relid, NULL)));
		}
		result = lappend_oid(result, relid);
	}
	return result;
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
