/*
 * ddl.c
 *	  The event trigger and the definition trigger, which look after indexes during DDL.
 *
 * The first runs in commands that have nothing to do with diskconn, and must not fail
 * those. Before a DROP, being called is enough: it loads the library, whose hooks free
 * what was dropped.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "commands/event_trigger.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "pg/base/compat.h"
#include "pg/catalog/members.h"
#include "pg/catalog/projection.h"
#include "pg/catalog/suggest.h"
#include "pg/catalog/triggers.h"
#include "pg/catalog/view.h"
#include "pg/memory/wakeup.h"
#include "pg/sql/grants.h"

static bool
is_detach(const Node *statement)
{
	AlterTableType type;

	if (!IsA(statement, AlterTableStmt))
		return false;
	type = linitial_node(AlterTableCmd, ((const AlterTableStmt *) statement)->cmds)
			   ->subtype;
	return type == AT_DetachPartition || type == AT_DetachPartitionFinalize;
}

/*
 * Undoes a side effect of ENABLE TRIGGER ALL, which pg_restore --disable-triggers runs:
 * our trigger would be enabled, but no longer for replicas.
 */
static void
after_alter_table(const Node *statement)
{
	ListCell *cell;

	/* DETACH CONCURRENTLY leaves us no snapshot. */
	if (is_detach(statement))
	{
		PushActiveSnapshot(GetTransactionSnapshot());
		triggers_drop_detached();
		PopActiveSnapshot();
	}
	foreach(cell, triggers_calling(extension_objects()->capture_function))
	{
		const TriggerRow *trigger = lfirst(cell);

		if (trigger->form != NOT_A_CAPTURE &&
			trigger->enabled == TRIGGER_FIRES_ON_ORIGIN &&
			TransactionIdIsCurrentTransactionId(trigger->xmin))
			trigger_enable_always(trigger);
	}
}

/*
 * A writer logs nothing for an update that its definition has no use for.  So a new
 * definition has to wait for all writers, and the server locks only the table itself.
 */
static void
after_create_trigger(void)
{
	ListCell *cell;

	foreach(cell, triggers_calling(extension_objects()->definition_function))
	{
		const TriggerRow *trigger = lfirst(cell);

		if (TransactionIdIsCurrentTransactionId(trigger->xmin))
			find_members(trigger->relation, ShareRowExclusiveLock, NULL);
	}
}

/*
 * A plain refresh gives the log a new file, which readers notice.  The log stays
 * populated, although scripts that follow 0.1.0's manual ask for no data.
 */
static void
before_refresh(RefreshMatViewStmt *statement)
{
	Oid log = extension_objects()->log;

	if (RangeVarGetRelid(statement->relation, NoLock, true) != log)
		return;
	if (statement->concurrent)
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot refresh materialized view \"%s\" concurrently",
				   get_rel_name(log)),
			errdetail("It is the log of extension diskconn, which keeps it current."),
			errhint("Leave it out of what is refreshed."));
	statement->skipData = false;
}

static void
check_retyping(Oid table, const char *column)
{
	Definition definition;

	if (!definition_try_load(table, &definition) || definition_is_of_view(&definition))
		return;
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		if (definition_has(&definition, role) &&
			namestrcmp(&definition.columns[role].name, column) == 0)
			ereport(
				ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg(
					"cannot alter type of column \"%s\", which the diskconn index on table \"%s\" uses",
					column, get_rel_name(table)),
				errhint("Run %s before, and %s after.", suggest_drop_index(&definition),
						suggest_create_index(&definition)));
	}
}

static void
check_retyping_under_views(Oid table, const char *column)
{
	int input = get_attnum(table, column) - FirstLowInvalidHeapAttributeNumber;
	ListCell *cell;

	foreach(cell, indexed_tables())
	{
		Definition definition;
		View view;

		if (get_rel_relkind(lfirst_oid(cell)) != RELKIND_VIEW ||
			!definition_try_load(lfirst_oid(cell), &definition) ||
			definition.base != table)
			continue;
		view = view_load(definition.table);
		if (bms_is_member(input, view_inputs(&view)))
			ereport(
				ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg(
					"cannot alter type of column \"%s\", which the indexed view \"%s\" uses",
					column, get_rel_name(definition.table)),
				errhint(
					"Run DROP VIEW %s before. Afterwards make the view again, and run %s.",
					relation_label(definition.table),
					suggest_create_index(&definition)));
	}
}

/* The server would refuse too, but in words about a trigger or a rule. */
static void
before_alter_table(const AlterTableStmt *statement)
{
	Oid table = InvalidOid;
	ListCell *cell;

	foreach(cell, statement->cmds)
	{
		const AlterTableCmd *command = lfirst(cell);
		ListCell *member;

		if (command->subtype != AT_AlterColumnType)
			continue;
		if (!OidIsValid(table))
			table = RangeVarGetRelid(statement->relation, NoLock, true);
		if (!OidIsValid(table) ||
			!object_ownercheck(RelationRelationId, table, GetUserId()))
			return;
		foreach(member, find_all_inheritors(table, NoLock, NULL))
		{
			check_retyping(lfirst_oid(member), command->name);
			check_retyping_under_views(lfirst_oid(member), command->name);
		}
	}
}

/* As with a new definition, the table's writers must all end first. */
static void
after_replace_view(const RangeVar *name)
{
	Oid view = RangeVarGetRelid(name, NoLock, true);
	Definition definition;
	List *members;

	if (get_rel_relkind(view) != RELKIND_VIEW || !definition_load(view, &definition))
		return;
	lock_as_owner(view, AccessShareLock);
	members = find_members(view, ShareRowExclusiveLock, NULL);
	check_indexable(members);
	check_projection(&definition);
	triggers_follow_view(view, members);
}

PG_FUNCTION_INFO_V1(diskconn_ddl);

Datum
diskconn_ddl(PG_FUNCTION_ARGS)
{
	const EventTriggerData *event = (EventTriggerData *) fcinfo->context;

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		elog(ERROR, "dc_ddl() was not called as an event trigger");
	if (!extension_is_installed())
		PG_RETURN_VOID();

	if (IsA(event->parsetree, GrantStmt))
	{
		extend_grant((GrantStmt *) event->parsetree);
		PG_RETURN_VOID();
	}

	wakeup_note_change(ALL_TABLES);
	if (event->tag == CMDTAG_ALTER_TABLE &&
		strcmp(event->event, "ddl_command_end") == 0)
		after_alter_table(event->parsetree);
	else if (IsA(event->parsetree, AlterTableStmt))
		before_alter_table((const AlterTableStmt *) event->parsetree);
	else if (IsA(event->parsetree, ViewStmt) &&
			 ((const ViewStmt *) event->parsetree)->replace)
		after_replace_view(((const ViewStmt *) event->parsetree)->view);
	else if (IsA(event->parsetree, RuleStmt) &&
			 ((const RuleStmt *) event->parsetree)->event == CMD_SELECT)
		after_replace_view(((const RuleStmt *) event->parsetree)->relation);
	else if (event->tag == CMDTAG_CREATE_TRIGGER)
		after_create_trigger();
	else if (event->tag == CMDTAG_REFRESH_MATERIALIZED_VIEW)
		before_refresh(castNode(RefreshMatViewStmt, event->parsetree));
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(diskconn_definition);

/* Its trigger holds the definition; see definition.c.  It also reports TRUNCATE. */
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
	if (TRIGGER_FIRED_BY_TRUNCATE(((TriggerData *) fcinfo->context)->tg_event))
		wakeup_note_change(ALL_TABLES);
	return PointerGetDatum(NULL);
}
