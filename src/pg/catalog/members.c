/*
 * members.c
 *	  The relations that make up an indexed table: itself and its partitions.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xlog.h"
#include "catalog/partition.h"
#include "catalog/pg_am.h"
#include "catalog/pg_inherits.h"
#include "foreign/foreign.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "pg/base/compat.h"
#include "pg/catalog/members.h"
#include "pg/catalog/view.h"

Member *
make_member(Oid table, Oid relid, Oid parent_capture)
{
	Member *member = palloc(sizeof(Member));
	char relkind = get_rel_relkind(relid);

	*member = (Member){.relid = relid, .is_shard = relkind == RELKIND_FOREIGN_TABLE};
	member->holds_rows = relkind != RELKIND_PARTITIONED_TABLE && !member->is_shard;
	member->capture = find_capture_trigger(relid, parent_capture, table);
	if (member->capture != NULL && member->capture->form == CAPTURE_QUEUED)
		member->triggers = list_make1(member->capture);
	else
		member->triggers = find_change_triggers(relid, table);
	return member;
}

/* With one too many, a change would be captured twice. */
bool
member_has_triggers(const Member *member)
{
	int events = 0;
	ListCell *cell;

	foreach(cell, member->triggers)
	{
		CaptureForm form = ((const TriggerRow *) lfirst(cell))->form;

		if (form == NOT_A_CAPTURE || (events & capture_events(form)) != 0)
			return false;
		events |= capture_events(form);
	}
	return member->capture != NULL && events == capture_events(CAPTURE_QUEUED);
}

static const TriggerRow *
find_disabled_trigger(const Member *member)
{
	ListCell *cell;

	foreach(cell, member->triggers)
	{
		const TriggerRow *trigger = lfirst(cell);

		if (member->holds_rows && trigger->enabled != TRIGGER_FIRES_ALWAYS)
			return trigger;
	}
	return NULL;
}

List *
find_members(Oid table, LOCKMODE mode, bool *detaching)
{
	Oid base = base_table(table);
	List *members;
	ListCell *cell;

	if (base != table && mode != NoLock)
		LockRelationOid(base, mode);
	members = list_make1(make_member(table, base, InvalidOid));
	foreach(cell, members)
	{
		const Member *parent = lfirst(cell);
		ListCell *child;

		if (parent->holds_rows)
			continue;
		foreach(child, find_inheritance_children_extended(parent->relid, true, mode,
														  detaching, NULL))
			members = lappend(members,
							  make_member(table, lfirst_oid(child),
										  parent->capture != NULL ? parent->capture->oid
																  : InvalidOid));
	}
	return members;
}

const Member *
member_not_capturing(List *members)
{
	ListCell *cell;

	foreach(cell, members)
	{
		const Member *member = lfirst(cell);

		if (!member_has_triggers(member) || find_disabled_trigger(member) != NULL)
			return member;
	}
	return NULL;
}

static bool
is_of_postgres_fdw(Oid relid)
{
	ForeignServer *server = GetForeignServer(GetForeignTable(relid)->serverid);

	return strcmp(function_symbol(GetForeignDataWrapper(server->fdwid)->fdwhandler),
				  "postgres_fdw_handler") == 0;
}

/* Why we would not hear of every change to a member's rows, or NULL. */
static const char *
why_not_indexable(Relation relation, List *members)
{
	Oid relid = RelationGetRelid(relation);

	switch (relation->rd_rel->relkind)
	{
		case RELKIND_PARTITIONED_TABLE:
			return NULL;
		case RELKIND_RELATION:
			break;
		case RELKIND_MATVIEW:
			return "is a materialized view, and refreshing one fires no triggers";
		case RELKIND_FOREIGN_TABLE:
			if (relid == ((const Member *) linitial(members))->relid)
				return "is a foreign table, whose rows can change without this server knowing";
			return is_of_postgres_fdw(relid)
					   ? NULL
					   : "is a foreign partition, and not one of postgres_fdw";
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

	if (get_rel_relkind(table) == RELKIND_VIEW)
		report_unsuitable_view(table, view_load(table).why);
	foreach(cell, members)
	{
		const Member *member = lfirst(cell);
		Relation relation = relation_open(member->relid, NoLock);
		const char *reason = why_not_indexable(relation, members);

		if (reason != NULL)
			ereport(
				ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("\"%s\" cannot have a diskconn index", get_rel_name(table)),
				errdetail("\"%s\" %s.", RelationGetRelationName(relation), reason),
				errhint("Use an ordinary or a partitioned table, or a view of one."));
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

void
check_capturing(Oid table, List *members)
{
	const Member *member = member_not_capturing(members);

	if (member == NULL)
		return;
	ereport(
		ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		errmsg("diskconn index on table \"%s\" is not following changes",
			   get_rel_name(table)),
		member_has_triggers(member)
			? errdetail("Trigger \"%s\" on table \"%s\" is not always enabled.",
						NameStr(find_disabled_trigger(member)->name),
						get_rel_name(member->relid))
			: errdetail("Table \"%s\" lacks a capture trigger, or has one too many.",
						get_rel_name(member->relid)),
		errhint("Repair it with SELECT dc_reindex(%s).",
				quote_literal_cstr(relation_label(table))));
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

List *
filter_leaves(Oid table, List *present, List *leaves)
{
	List *result = NIL;
	ListCell *cell;

	if (equal(leaves, present))
		return list_copy(leaves);
	foreach(cell, leaves)
	{
		Oid relid = lfirst_oid(cell);

		if (!list_member_oid(present, relid))
		{
			if (!is_partition_of(relid, table))
				continue;
			check_indexable(list_make2(make_member(table, table, InvalidOid),
									   make_member(table, relid, InvalidOid)));
		}
		result = lappend_oid(result, relid);
	}
	return result;
}

bool
try_lock_members(Oid relid)
{
	ListCell *cell;

	if (!ConditionalLockRelationOid(relid, AccessShareLock))
		return false;
	if (base_table(relid) != relid)
		return try_lock_members(base_table(relid));
	foreach(cell, find_inheritance_children(relid, NoLock))
	{
		if (!try_lock_members(lfirst_oid(cell)))
			return false;
	}
	return true;
}

bool
members_can_be_asked(List *members)
{
	bool usable = true;
	ListCell *cell;

	foreach(cell, members)
	{
		Relation relation =
			relation_open(((const Member *) lfirst(cell))->relid, NoLock);

		usable &= why_not_indexable(relation, members) == NULL &&
				  !RELATION_IS_OTHER_TEMP(relation) &&
				  (RelationIsPermanent(relation) || !RecoveryInProgress());
		relation_close(relation, NoLock);
	}
	return usable && member_not_capturing(members) == NULL;
}
