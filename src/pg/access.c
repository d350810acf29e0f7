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
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "access.h"
#include "compat.h"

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
