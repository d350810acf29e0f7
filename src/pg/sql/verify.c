/*
 * verify.c
 *	  The SQL function that checks an index against its table.
 */
#include "postgres.h"

#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "pg/catalog/privilege.h"
#include "pg/row/decode.h"
#include "pg/row/scan.h"
#include "pg/serve/call_site.h"
#include "pg/serve/serve.h"
#include "pg/shard/pull.h"

typedef struct AllRows
{
	const Definition *definition;
	DcRow *rows;
	size_t count;
	size_t capacity;
} AllRows;

static void
keep_rows(void *arg, const DcRow *rows, size_t count)
{
	AllRows *all = arg;

	if (all->count + count > all->capacity)
	{
		all->capacity = 2 * (all->count + count);
		all->rows = repalloc_huge(all->rows, all->capacity * sizeof(DcRow));
	}
	for (size_t i = 0; i < count; i++)
	{
		all->rows[all->count] = rows[i];
		row_keep(all->definition, &all->rows[all->count++]);
	}
}

static void
report_mismatch(const Definition *definition, const DcMismatch *mismatch)
{
	ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
			errmsg("diskconn index on table \"%s\" is corrupt",
				   get_rel_name(definition->table)),
			mismatch->has_key
				? errdetail("At key %s: %s.",
							key_to_cstring(mismatch->key, definition->key_kind),
							mismatch->what)
				: errdetail("The fault: %s.", mismatch->what),
			errhint("Rebuild it with dc_reindex()."));
}

PG_FUNCTION_INFO_V1(diskconn_verify);

/* Audits a copy of the very engine that would answer, so as to hold nobody up. */
Datum
diskconn_verify(PG_FUNCTION_ARGS)
{
	Oid table = PG_GETARG_OID(0);
	AllRows all = {.rows = palloc(sizeof(DcRow)), .capacity = 1};
	DcMismatch mismatch = {0};
	DcEngine *engine;
	DcStatus status;
	TableSnapshot *snap;

	lock_as_owner(table, AccessShareLock);
	snap = call_site_snapshot(fcinfo, table);
	all.definition = &snap->indexed->definition;
	if (snap->shards != NIL)
	{
		if (!shards_verify(snap, &mismatch))
			report_mismatch(all.definition, &mismatch);
		PG_RETURN_BOOL(true);
	}
	scan_table(all.definition, snap->leaves, GetActiveSnapshot(),
			   &(RowConsumer){.sink = keep_rows, .arg = &all});

	engine = serve_private_engine(snap);
	status = dc_audit(engine, all.rows, all.count, &mismatch);
	if (status == DC_MISMATCH)
		report_mismatch(all.definition, &mismatch);
	engine_check(status);
	serve_done(snap);
	PG_RETURN_BOOL(true);
}
