/*
 * triggers.c
 *	  Making, mending and dropping the two triggers that are an index.
 *
 * They are ordinary triggers, so pg_dump and the dependency system need no help from
 * us. Their names mean nothing to the code.  They hold the table's name so that a
 * partition can have an index beside its parent's, and begin with an underscore so that
 * the capture fires before most of the user's own triggers.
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

static char *
choose_name(List *members, const char *label)
{
	const char *table = get_rel_name(((Member *) linitial(members))->relid);
	char *name = makeObjectName("_diskconn", table, label);

	for (int n = 1; name_is_taken(members, name); n++)
		name = makeObjectName("_diskconn", table, psprintf("%s%d", label, n));
	return name;
}

static void
create_trigger(CreateTrigStmt *statement, Oid table, Oid function, Node *when,
			   char enabled)
{
	statement->relation = makeRangeVar(get_namespace_name(get_rel_namespace(table)),
									   get_rel_name(table), -1);
	statement->funcname = list_make1(makeString(get_func_name(function)));
	CreateTriggerFiringOn(statement, NULL, table, InvalidOid, InvalidOid, InvalidOid,
						  function, InvalidOid, when, false, false, enabled);
	CommandCounterIncrement();
}

/*
 * A row trigger, because partitions inherit and logical replication fires no others. On
 * every UPDATE, because UPDATE OF overlooks what a BEFORE trigger changes.
 */
static void
create_capture_trigger(Oid table, List *members)
{
	const ExtensionObjects *own = extension_objects();
	CreateTrigStmt *statement = makeNode(CreateTrigStmt);
	FuncExpr *when = makeFuncExpr(own->queued_function, BOOLOID, NIL, InvalidOid,
								  InvalidOid, COERCE_EXPLICIT_CALL);

	statement->trigname = choose_name(members, "capture");
	statement->row = true;
	statement->timing = TRIGGER_TYPE_AFTER;
	statement->events = TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE | TRIGGER_TYPE_DELETE;
	create_trigger(statement, table, own->capture_function, (Node *) when,
				   TRIGGER_FIRES_ALWAYS);
}

void
triggers_create(const Definition *definition, List *members)
{
	CreateTrigStmt *statement = makeNode(CreateTrigStmt);

	create_capture_trigger(definition->table, members);

	statement->trigname = choose_name(members, "definition");
	statement->timing = TRIGGER_TYPE_BEFORE;
	statement->events = TRIGGER_TYPE_UPDATE;
	definition_encode(definition, &statement->columns, &statement->args);
	create_trigger(statement, definition->table,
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

void
triggers_repair(Oid table)
{
	List *members = find_members(table, AccessShareLock, NULL);
	const TriggerRow *capture;

	if (member_not_capturing(members) == NULL)
		return;
	PreventCommandIfReadOnly("dc_reindex()");
	LockRelationOid(table, ShareRowExclusiveLock);
	members = find_members(table, ShareRowExclusiveLock, NULL);
	check_indexable(members);
	capture = ((Member *) linitial(members))->capture;
	if (capture == NULL)
		create_capture_trigger(table, members);
	else
		trigger_enable_always(capture);
}

static bool
drop_trigger(const TriggerRow *trigger)
{
	ObjectAddress address;

	if (trigger == NULL)
		return false;
	ObjectAddressSet(address, TriggerRelationId, trigger->oid);
	performDeletion(&address, DROP_RESTRICT, 0);
	CommandCounterIncrement();
	return true;
}

bool
triggers_drop(Oid table)
{
	bool dropped = false;
	ListCell *cell;

	foreach(cell, find_definition_triggers(table))
		dropped |= drop_trigger(lfirst(cell));
	while (drop_trigger(find_capture_trigger(table, InvalidOid)))
		dropped = true;
	return dropped;
}

PG_FUNCTION_INFO_V1(diskconn_definition);

/* See definition.c. */
Datum
diskconn_definition(PG_FUNCTION_ARGS)
{
	if (!CALLED_AS_TRIGGER(fcinfo) ||
		!TRIGGER_FIRED_FOR_STATEMENT(((TriggerData *) fcinfo->context)->tg_event))
		ereport(
			ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
			errmsg(
				"dc_definition() can only be called by the trigger of a diskconn index"),
			errhint("Drop this trigger and use dc_create_index()."));
	return PointerGetDatum(NULL);
}
