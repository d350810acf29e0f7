/*
 * call_site.c
 *	  From an SQL function's call to a table snapshot that its caller may use.
 *
 * Locks and privileges are dealt with once for each statement and call site.  PL/pgSQL
 * keeps a call site alive across statements, users and subtransactions, so each further
 * call checks that nothing has changed, which is a handful of comparisons.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "pg/catalog/privilege.h"
#include "pg/memory/wakeup.h"
#include "pg/serve/call_site.h"

typedef struct CallSite
{
	Oid table;
	Oid user;
	TimestampTz statement;
	Snapshot active;    /* tells apart the statements of a function or a message */
	uint64 cache_clock; /* while that stands still, snap is the one that was opened */
	TableSnapshot *snap;
} CallSite;

TableSnapshot *
call_site_snapshot(FunctionCallInfo fcinfo, Oid table)
{
	FmgrInfo *function = fcinfo->flinfo;
	CallSite *site = function->fn_extra;
	IndexedTable *indexed;
	TableSnapshot *snap;

	if (unlikely(!ActiveSnapshotSet()))
		elog(ERROR, "cannot ask a diskconn index without a snapshot");
	if (site != NULL && site->cache_clock == cache_clock && site->table == table &&
		table_snapshot_is_active(site->snap) && site->user == GetUserId() &&
		site->active == GetActiveSnapshot() &&
		site->statement == GetCurrentStatementStartTimestamp())
		return site->snap;

	indexed = indexed_table_open(table);
	check_may_query(&indexed->definition);
	registry_maintain();
	if (!indexed->storage.temporary)
		wakeup_note_question(table);
	snap = table_snapshot_open(indexed);

	if (site == NULL)
		site = function->fn_extra =
			MemoryContextAlloc(function->fn_mcxt, sizeof(*site));
	*site = (CallSite){.table = table,
					   .user = GetUserId(),
					   .active = GetActiveSnapshot(),
					   .statement = GetCurrentStatementStartTimestamp(),
					   .cache_clock = cache_clock,
					   .snap = snap};
	return snap;
}
