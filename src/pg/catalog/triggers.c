/*
 * triggers.c
 *	  Making, mending and dropping the triggers that are an index.
 *
 * One holds the definition.  Three row triggers capture changes, one for each event,
 * since a condition may name only the rows that all its trigger's events have:
 *
 *		AFTER UPDATE ON towers FOR EACH ROW
 *		WHEN (dc_changed('towers', OLD.tableoid, OLD.ctid, NEW.ctid))
 *
 * For a view, the definition is on the view and these are on its table.  They are then
 * constraint triggers FROM the view, which makes the server drop them with it.
 *
 * 0.1.0 made a single one for all events, which works until dc_reindex() replaces it.
 *
 * They are ordinary triggers, so pg_dump and the dependency system need no help from
 * us. Their names mean nothing to the code.  They hold the table's name so that a
 * partition can have an index beside its parent's, and begin with an underscore so
 * that they come before most of the user's own.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/pg_trigger.h"
#include "commands/defrem.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "pg/base/compat.h"
#include "pg/catalog/members.h"
#include "pg/catalog/triggers.h"

static bool
name_is_taken(List *members, const char *name)
{
	ListCell *cell;

	foreach(cell, members)
	{
		if (OidIsValid(get_trigger_oid(((Member *) lfirst(cell))->relid, name, true)))
			return true;
	}
	return false;
}

char *
trigger_choose_name(Oid named_after, List *members, const char *label)
{
	const char *table = get_rel_name(named_after);
	char *name = makeObjectName("_diskconn", table, label);

	for (int n = 1; name_is_taken(members, name); n++)
		name = makeObjectName("_diskconn", table, psprintf("%s%d", label, n));
	return name;
}

RangeVar *
relation_range_var(Oid relid)
{
	return makeRangeVar(get_namespace_name(get_rel_namespace(relid)),
						get_rel_name(relid), -1);
}

void
trigger_create(CreateTrigStmt *statement, Oid table, Oid function, Node *when,
			   char enabled)
{
	statement->relation = relation_range_var(table);
	statement->funcname = list_make1(makeString(get_func_name(function)));
	CreateTriggerFiringOn(statement, NULL, table, InvalidOid, InvalidOid, InvalidOid,
						  function, InvalidOid, when, false, false, enabled);
	CommandCounterIncrement();
}

/*
 * A row trigger, because partitions inherit and logical replication fires no others. On
 * every UPDATE, because UPDATE OF overlooks what a BEFORE trigger changes.  It takes
 * the place and the OID of the one that it replaces, if any.
 */
static void
create_capture_trigger(Oid table, List *members, CaptureForm form,
					   const TriggerRow *replaced)
{
	static const char *const labels[] = {[CAPTURE_INSERT] = "capture",
										 [CAPTURE_UPDATE] = "capture_update",
										 [CAPTURE_DELETE] = "capture_delete",
										 [CAPTURE_QUEUED] = "capture"};
	Oid base = ((const Member *) linitial(members))->relid;
	CreateTrigStmt *statement = makeNode(CreateTrigStmt);

	statement->replace = replaced != NULL;
	statement->trigname = replaced != NULL
							  ? pstrdup(NameStr(replaced->name))
							  : trigger_choose_name(table, members, labels[form]);
	statement->row = true;
	statement->timing = TRIGGER_TYPE_AFTER;
	statement->events = capture_events(form);
	if (base != table)
	{
		statement->isconstraint = true;
		statement->constrrel = relation_range_var(table);
	}
	trigger_create(statement, base, extension_objects()->capture_function,
				   make_capture_condition(form, table), TRIGGER_FIRES_ALWAYS);
}

bool
trigger_drop(const TriggerRow *trigger)
{
	ObjectAddress address;

	if (trigger == NULL)
		return false;
	ObjectAddressSet(address, TriggerRelationId, trigger->oid);
	performDeletion(&address, DROP_RESTRICT, 0);
	CommandCounterIncrement();
	return true;
}

/* Leaves the table with one enabled trigger of each form that it should have. */
static void
complete_capture_triggers(Oid table, List *members)
{
	Oid base = ((const Member *) linitial(members))->relid;
	const TriggerRow *capture = find_capture_trigger(base, InvalidOid, table);
	bool present[NOT_A_CAPTURE + 1] = {[NOT_A_CAPTURE] = true};
	ListCell *cell;

	if (!OidIsValid(extension_objects()->changed_function))
	{
		if (base != table)
			ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
					errmsg("version 0.1.0 of diskconn cannot index a view"),
					errhint("Run ALTER EXTENSION diskconn UPDATE."));
		create_capture_trigger(table, members, CAPTURE_QUEUED, capture);
		return;
	}
	if (capture != NULL && capture->form == CAPTURE_QUEUED)
		create_capture_trigger(table, members, CAPTURE_INSERT, capture);
	foreach(cell, find_change_triggers(base, table))
	{
		const TriggerRow *trigger = lfirst(cell);

		if (present[trigger->form])
			trigger_drop(trigger);
		else
			trigger_enable_always(trigger);
		present[trigger->form] = true;
	}
	for (CaptureForm form = 0; form < CAPTURE_QUEUED; form++)
	{
		if (!present[form])
			create_capture_trigger(table, members, form, NULL);
	}
}

int16
truncate_event(Oid relid)
{
	return get_rel_relkind(relid) == RELKIND_VIEW ? 0 : TRIGGER_TYPE_TRUNCATE;
}

void
triggers_create(const Definition *definition, List *members)
{
	CreateTrigStmt *statement = makeNode(CreateTrigStmt);

	complete_capture_triggers(definition->table, members);

	/* A TRUNCATE thus loads the library, which calls the worker. */
	statement->trigname = trigger_choose_name(
		definition->table,
		lappend(list_copy(members), &(Member){.relid = definition->table}),
		"definition");
	statement->timing = TRIGGER_TYPE_BEFORE;
	statement->events = TRIGGER_TYPE_UPDATE | truncate_event(definition->table);
	definition_encode(definition, &statement->columns, &statement->args);
	trigger_create(statement, definition->table,
				   extension_objects()->definition_function, NULL,
				   TRIGGER_FIRES_ON_ORIGIN);
}

void
triggers_rewrite_definition(const Definition *definition)
{
	Relation catalog = table_open(TriggerRelationId, RowExclusiveLock);
	HeapTuple tuple =
		get_catalog_object_by_oid(catalog, Anum_pg_trigger_oid, definition->trigger);
	int replaced[] = {Anum_pg_trigger_tgnargs, Anum_pg_trigger_tgargs};
	bool nulls[] = {false, false};
	Datum values[2];
	StringInfoData packed;
	List *columns;
	List *arguments;
	ListCell *cell;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "could not find trigger %u", definition->trigger);
	definition_encode(definition, &columns, &arguments);
	initStringInfo(&packed);
	foreach(cell, arguments)
		appendBinaryStringInfo(&packed, strVal(lfirst(cell)),
							   (int) strlen(strVal(lfirst(cell))) + 1);
	values[0] = Int16GetDatum((int16) list_length(arguments));
	values[1] = PointerGetDatum(cstring_to_text_with_len(packed.data, packed.len));

	tuple = heap_modify_tuple_by_cols(tuple, RelationGetDescr(catalog),
									  lengthof(replaced), replaced, values, nulls);
	CatalogTupleUpdate(catalog, &tuple->t_self, tuple);
	table_close(catalog, RowExclusiveLock);
	CacheInvalidateRelcacheByRelid(definition->table);
	CommandCounterIncrement();
}

void
trigger_enable_always(const TriggerRow *trigger)
{
	Relation relation = table_open(trigger->relation, ShareRowExclusiveLock);

	EnableDisableTrigger(relation, NameStr(trigger->name), InvalidOid,
						 TRIGGER_FIRES_ALWAYS, false, true, ShareRowExclusiveLock);
	table_close(relation, NoLock);
	CommandCounterIncrement();
}

/* A running statement of ours would go on with the triggers that it has. */
static bool
may_modernize(List *members)
{
	const TriggerRow *capture = ((Member *) linitial(members))->capture;
	bool idle = !XactReadOnly;
	ListCell *cell;

	foreach(cell, members)
	{
		Relation relation = table_open(((Member *) lfirst(cell))->relid, NoLock);

		idle &= relation->rd_refcnt == 1 &&
				!AfterTriggerPendingOnRel(RelationGetRelid(relation));
		table_close(relation, NoLock);
	}
	return idle && capture->form == CAPTURE_QUEUED &&
		   OidIsValid(extension_objects()->changed_function);
}

/* Drops those for an index that are on any table but one. */
static bool
drop_change_triggers(Oid table, Oid except)
{
	bool dropped = false;
	ListCell *cell;

	foreach(cell, triggers_calling(extension_objects()->capture_function))
	{
		const TriggerRow *trigger = lfirst(cell);

		if (trigger->target == table && trigger->relation != except &&
			!OidIsValid(trigger->parent) &&
			(trigger->relation == table || trigger->referenced == table))
			dropped |= trigger_drop(trigger);
	}
	return dropped;
}

void
triggers_follow_view(Oid view, List *members)
{
	drop_change_triggers(view, ((const Member *) linitial(members))->relid);
	if (!member_has_triggers(linitial(members)))
		complete_capture_triggers(view, members);
}

/* DETACH takes any trigger that has a FROM for a foreign key's, and leaves it. */
void
triggers_drop_detached(void)
{
	ListCell *cell;

	foreach(cell, triggers_calling(extension_objects()->capture_function))
	{
		const TriggerRow *trigger = lfirst(cell);

		if (!OidIsValid(trigger->referenced) || !OidIsValid(trigger->parent) ||
			get_rel_relispartition(trigger->relation) ||
			trigger_by_oid(trigger->oid, NULL) == NULL)
			continue;
		deleteDependencyRecordsForClass(TriggerRelationId, trigger->oid,
										TriggerRelationId, DEPENDENCY_PARTITION_PRI);
		deleteDependencyRecordsForClass(TriggerRelationId, trigger->oid,
										RelationRelationId, DEPENDENCY_PARTITION_SEC);
		CommandCounterIncrement();
		trigger_drop(trigger);
	}
}

void
triggers_repair(Oid table)
{
	List *members = find_members(table, AccessShareLock, NULL);

	if (member_not_capturing(members) == NULL && !may_modernize(members))
		return;
	PreventCommandIfReadOnly("dc_reindex()");
	LockRelationOid(table, ShareRowExclusiveLock);
	members = find_members(table, ShareRowExclusiveLock, NULL);
	check_indexable(members);
	complete_capture_triggers(table, members);
}

bool
triggers_drop(Oid table)
{
	bool dropped = false;
	ListCell *cell;

	foreach(cell, find_definition_triggers(table))
		dropped |= trigger_drop(lfirst(cell));
	dropped |= drop_change_triggers(table, InvalidOid);
	while (trigger_drop(find_capture_trigger(table, InvalidOid, table)))
		dropped = true;
	return dropped;
}
