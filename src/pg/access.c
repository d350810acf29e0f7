/*
 * access.c
 *	  From an SQL function's call to a view that its caller may use.
 *
 * Locks and privileges are dealt with once for each statement and call site.  PL/pgSQL
 * keeps a call site alive across statements, users and subtransactions, so each further
 * call checks that nothing has changed, which is a handful of comparisons.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "access.h"
#include "compat.h"
#include "default.h"

typedef struct CallSite
{
	Oid table;
	Oid user;
	TimestampTz statement;
	uint64 index_epoch; /* if this has not changed, view is a valid pointer */
	View *view;
	uint64 view_serial;
} CallSite;

static bool
may_select_columns(const Definition *definition)
{
	if (pg_class_aclcheck(definition->table, GetUserId(), ACL_SELECT) == ACLCHECK_OK)
		return true;
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		if (definition_has(definition, role) &&
			pg_attribute_aclcheck(definition->table, definition->columns[role].attnum,
								  GetUserId(), ACL_SELECT) != ACLCHECK_OK)
			return false;
	}
	return true;
}

static bool
row_security_applies(Oid table)
{
	return check_enable_rls(table, InvalidOid, true) == RLS_ENABLED;
}

bool
may_query(const Definition *definition)
{
	return may_select_columns(definition) && !row_security_applies(definition->table);
}

void
check_may_query(const Definition *definition)
{
	if (!may_select_columns(definition))
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg("permission denied for table %s", get_rel_name(definition->table)),
			errhint("Asking a diskconn index needs SELECT on each indexed column."));
	if (row_security_applies(definition->table))
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg(
				"row-level security forbids asking the diskconn index on table \"%s\"",
				get_rel_name(definition->table)),
			errdetail("Its answers would reveal rows that the policies hide."),
			errhint(
				"Ask as a role that bypasses the policies, for instance through a SECURITY DEFINER function."));
}

/*
 * The table's index as the active snapshot sees it.  This uses fn_extra, so a function
 * that returns a set must materialize it.
 */
View *
access_view(FunctionCallInfo fcinfo, Oid table)
{
	FmgrInfo *function = fcinfo->flinfo;
	CallSite *site = function->fn_extra;
	DiskIndex *index;
	View *view;

	if (unlikely(!ActiveSnapshotSet()))
		elog(ERROR, "cannot ask a diskconn index without a snapshot");
	if (site != NULL && site->index_epoch == index_epoch && site->table == table &&
		site->view->serial == site->view_serial && view_is_current(site->view) &&
		site->user == GetUserId() &&
		site->statement == GetCurrentStatementStartTimestamp())
		return site->view;

	index = disk_index_open(table);
	check_may_query(&index->definition);
	registry_maintain();
	view = view_open(index);

	if (site == NULL)
		site = function->fn_extra =
			MemoryContextAlloc(function->fn_mcxt, sizeof(*site));
	*site = (CallSite){.table = table,
					   .user = GetUserId(),
					   .statement = GetCurrentStatementStartTimestamp(),
					   .index_epoch = index_epoch,
					   .view = view,
					   .view_serial = view->serial};
	return view;
}

static void
lock_table_early(Oid table)
{
	if (!OidIsValid(table))
		return;
	LockRelationOid(table, AccessShareLock);
	if (get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE)
		find_all_inheritors(table, AccessShareLock, NULL);
}

/* Locks the tables that a call will ask about, if they are known before it runs. */
static void
lock_planned_tables(const FuncExpr *call)
{
	ListCell *cell;

	if (exprType(linitial(call->args)) != REGCLASSOID)
		lock_table_early(default_table(true));
	foreach(cell, call->args)
	{
		const Const *argument = lfirst(cell);

		if (IsA(argument, Const) && argument->consttype == REGCLASSOID &&
			!argument->constisnull)
			lock_table_early(DatumGetObjectId(argument->constvalue));
	}
}

PG_FUNCTION_INFO_V1(diskconn_plan);

/*
 * The questions' planner support function, which only locks the table.  A SELECT waits
 * for TRUNCATE or a rewrite before it takes the snapshot that it runs with.  If we
 * waited only at run time, our snapshot would predate the new rows and find the table
 * empty.
 */
Datum
diskconn_plan(PG_FUNCTION_ARGS)
{
	const Node *request = (Node *) PG_GETARG_POINTER(0);

	if (IsA(request, SupportRequestSimplify))
		lock_planned_tables(((const SupportRequestSimplify *) request)->fcall);
	PG_RETURN_POINTER(NULL);
}
