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
#include "utils/snapmgr.h"

#include "access.h"
#include "privilege.h"

typedef struct CallSite
{
	Oid table;
	Oid user;
	TimestampTz statement;
	uint64 index_epoch; /* if this has not changed, view is a valid pointer */
	View *view;
	uint64 view_serial;
} CallSite;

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
	view = view_open(index, function);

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
