/*
 * link.c
 *	  Sending a request to a shard, over the connection that postgres_fdw has to it.
 *
 * That connection has the user's mapping, and the remote transaction that a SELECT would use.  But
 * postgres_fdw calls no functions for us.  So we hand the executor a plan of the kind that it makes
 * for a join on the remote server, which is a query's text and a list of result columns.  Foreign
 * tables of our own would do too, but would have to follow every change to the user's.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "executor/executor.h"
#include "foreign/foreign.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/base/compat.h"
#include "pg/shard/link.h"

#define FETCH_SIZE 16

static const char *
table_option(const ForeignTable *table, const char *name, const char *otherwise)
{
	ListCell *cell;

	foreach(cell, table->options)
	{
		if (strcmp(lfirst_node(DefElem, cell)->defname, name) == 0)
			return defGetString(lfirst(cell));
	}
	return otherwise;
}

static const char *
remote_schema(const ForeignTable *table)
{
	return table_option(table, "schema_name",
						get_namespace_name(get_rel_namespace(table->relid)));
}

static char *
remote_table(const ForeignTable *table)
{
	return quote_qualified_identifier(
		remote_schema(table),
		table_option(table, "table_name", get_rel_name(table->relid)));
}

static char *
make_query(const ForeignTable *table, const StringInfoData *request)
{
	char *name = remote_table(table);
	StringInfoData query;

	initStringInfo(&query);
	appendStringInfo(&query, "SELECT * FROM %s(%s::regclass, NULL::%s, decode('",
					 quote_qualified_identifier(remote_schema(table), SHARED_FUNCTION),
					 quote_literal_cstr(name), name);
	enlargeStringInfo(&query, 2 * request->len);
	query.len += (int) hex_encode(request->data, request->len, query.data + query.len);
	appendStringInfoString(&query, "', 'hex'))");
	return query.data;
}

/* The private list is that of postgres_fdw's FdwScanPrivateIndex. */
static Plan *
make_plan(const ForeignTable *table, char *query)
{
	ForeignScan *scan = makeNode(ForeignScan);

	scan->operation = CMD_SELECT;
	scan->fs_server = table->serverid;
	scan->fs_relids = bms_make_singleton(1);
	scan->fs_base_relids = bms_copy(scan->fs_relids);
	scan->fdw_private =
		list_make3(makeString(query), list_make1_int(1), makeInteger(FETCH_SIZE));
	scan->fdw_scan_tlist = list_make1(makeTargetEntry(
		(Expr *) makeNullConst(BYTEAOID, -1, InvalidOid), 1, NULL, false));
	scan->scan.plan.targetlist = list_make1(makeTargetEntry(
		(Expr *) makeVar(INDEX_VAR, 1, BYTEAOID, -1, InvalidOid, 0), 1, NULL, false));
	return (Plan *) scan;
}

static void
run_query(const ForeignTable *table, const StringInfoData *request, StringInfo reply)
{
	EState *estate = CreateExecutorState();
	MemoryContext caller = MemoryContextSwitchTo(estate->es_query_cxt);
	RangeTblEntry *entry = makeNode(RangeTblEntry);
	PlanState *scan;

	entry->rtekind = RTE_RELATION;
	entry->relid = table->relid;
	entry->relkind = RELKIND_FOREIGN_TABLE;
	estate->es_range_table = list_make1(entry);
	estate->es_range_table_size = 1;
	scan = ExecInitNode(make_plan(table, make_query(table, request)), estate, 0);
	for (TupleTableSlot *slot = ExecProcNode(scan); !TupIsNull(slot);
		 slot = ExecProcNode(scan))
	{
		bool isnull;
		Datum piece = slot_getattr(slot, 1, &isnull);

		if (!isnull)
			appendBinaryStringInfo(reply, VARDATA_ANY(DatumGetByteaPP(piece)),
								   (int) VARSIZE_ANY_EXHDR(DatumGetByteaPP(piece)));
	}
	ExecEndNode(scan);
	ExecResetTupleTable(estate->es_tupleTable, false);
	MemoryContextSwitchTo(caller);
	FreeExecutorState(estate);
}

/* The error's context would be the whole request, in hexadecimal. */
static void
blame(ErrorData *error, const char *shard, const char *remote)
{
	error->context = NULL;
	if (error->sqlerrcode == ERRCODE_QUERY_CANCELED)
	{
		error->context = psprintf("waiting for %s", shard);
		return;
	}
	if (error->sqlerrcode == ERRCODE_UNDEFINED_FUNCTION &&
		strstr(error->message, SHARED_FUNCTION) != NULL)
	{
		error->sqlerrcode = ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE;
		error->message = psprintf("table %s is not shared", remote);
		error->hint =
			psprintf("Run SELECT dc_share(%s) there.", quote_literal_cstr(remote));
	}
	error->message = psprintf("%s: %s", shard, error->message);
}

Message *
link_exchange(Oid partition, const Message *request)
{
	MemoryContext caller = CurrentMemoryContext;
	const ForeignTable *table = GetForeignTable(partition);
	Message *reply = message_create(request->definition);

	/* After an error, the catalogs may not be read. */
	const char *remote = remote_table(table);
	const char *shard =
		psprintf("shard \"%s\" on server \"%s\"", get_rel_name(partition),
				 GetForeignServer(table->serverid)->servername);

	PG_TRY();
	{
		run_query(table, &request->bytes, &reply->bytes);
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(caller);
		error = CopyErrorData();
		FlushErrorState();
		blame(error, shard, remote);
		ReThrowError(error);
	}
	PG_END_TRY();
	return reply;
}
