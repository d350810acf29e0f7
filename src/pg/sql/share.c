/*
 * share.c
 *	  The SQL functions that make an indexed table a shard, and answer for it.
 *
 * A coordinator knows only the table's name, so dc_share() puts a function beside the table that
 * leads to the extension.  That is overloaded on the table's row type, and so follows a rename.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "pg/base/compat.h"
#include "pg/catalog/privilege.h"
#include "pg/serve/call_site.h"
#include "pg/serve/serve.h"
#include "pg/shard/link.h"
#include "pg/shard/reply.h"

/* A reply goes in rows of this size, which its text form doubles. */
#define PIECE_BYTES (1024 * 1024)

static char *
shared_function(Oid table)
{
	return psprintf("%s(pg_catalog.regclass, %s, pg_catalog.bytea)",
					quote_qualified_identifier(
						get_namespace_name(get_rel_namespace(table)), SHARED_FUNCTION),
					format_type_be_qualified(get_rel_type_id(table)));
}

static void
run(const char *command)
{
	SPI_connect();
	if (SPI_execute(command, false, 0) != SPI_OK_UTILITY)
		elog(ERROR, "could not run %s", command);
	SPI_finish();
}

/* The function may be of an earlier owner, or in a schema that the table has left. */
static bool
drop_shared_functions(Oid table)
{
	bool dropped = false;
	ListCell *cell;

	foreach(cell, find_dependents(TypeRelationId, get_rel_type_id(table),
								  ProcedureRelationId, DEPENDENCY_NORMAL))
	{
		const char *name = get_func_name(lfirst_oid(cell));

		if (name == NULL || strcmp(name, SHARED_FUNCTION) != 0)
			continue;
		performDeletion(&(ObjectAddress){ProcedureRelationId, lfirst_oid(cell), 0},
						DROP_RESTRICT, 0);
		CommandCounterIncrement();
		dropped = true;
	}
	return dropped;
}

PG_FUNCTION_INFO_V1(diskconn_share);

Datum
diskconn_share(PG_FUNCTION_ARGS)
{
	Oid table = PG_GETARG_OID(0);
	char *function;

	PreventCommandIfReadOnly("dc_share()");
	lock_as_owner(table, ShareUpdateExclusiveLock);
	refuse_shards(call_site_snapshot(fcinfo, table));
	drop_shared_functions(table);
	function = shared_function(table);
	run(psprintf(
		"CREATE FUNCTION %s RETURNS SETOF pg_catalog.bytea STABLE LANGUAGE sql "
		"BEGIN ATOMIC SELECT * FROM %s($1, $2, $3); END",
		function,
		quote_qualified_identifier(
			get_namespace_name(get_func_namespace(fcinfo->flinfo->fn_oid)),
			"dc_shard_reply")));
	run(psprintf(
		"COMMENT ON FUNCTION %s IS 'what a diskconn coordinator calls; see dc_share()'",
		function));
	run(psprintf("GRANT EXECUTE ON FUNCTION %s TO PUBLIC", function));
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(diskconn_unshare);

Datum
diskconn_unshare(PG_FUNCTION_ARGS)
{
	Oid table = PG_GETARG_OID(0);

	PreventCommandIfReadOnly("dc_unshare()");
	lock_as_owner(table, ShareUpdateExclusiveLock);
	if (!drop_shared_functions(table) && !PG_GETARG_BOOL(1))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("table \"%s\" is not shared", get_rel_name(table)));
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(diskconn_shard_reply);

/* A partition's row is cast to its parent's, whose function may thus be called for it. */
Datum
diskconn_shard_reply(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	const StringInfoData *reply;
	TableSnapshot *snap;
	Message *request;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(2) ||
		get_typ_typrelid(get_fn_expr_argtype(fcinfo->flinfo, 1)) != PG_GETARG_OID(0))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("%s() is not that of the table", SHARED_FUNCTION));
	request = message_create(NULL);
	appendBinaryStringInfo(&request->bytes, VARDATA_ANY(PG_GETARG_BYTEA_PP(2)),
						   (int) VARSIZE_ANY_EXHDR(PG_GETARG_BYTEA_PP(2)));
	shard_push_snapshot(request);
	snap = call_site_snapshot(fcinfo, PG_GETARG_OID(0));
	refuse_shards(snap);
	request->definition = &snap->indexed->definition;
	reply = &shard_reply(snap, request)->bytes;
	PopActiveSnapshot();

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	for (int done = 0; done < reply->len; done += PIECE_BYTES)
	{
		text *piece = cstring_to_text_with_len(reply->data + done,
											   Min(PIECE_BYTES, reply->len - done));

		tuplestore_putvalues(set->setResult, set->setDesc,
							 (Datum[]){PointerGetDatum(piece)}, (bool[]){false});
		pfree(piece);
	}
	return (Datum) 0;
}
