/*
 * budget.c
 *	  How many changes are worth listing.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "optimizer/plancat.h"
#include "storage/lmgr.h"
#include "utils/syscache.h"

#include "pg/base/work.h"
#include "pg/log/budget.h"

#define MIN_BUDGET 16384
#define MAX_BUDGET (1024 * 1024)

/* Waits for no lock: a writer of one partition has no business with the others. */
static double
estimate_build(Oid relid)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	bool holds_rows;
	BlockNumber pages;
	double rows;

	if (!HeapTupleIsValid(tuple))
		return 0;
	holds_rows = ((Form_pg_class) GETSTRUCT(tuple))->relkind == RELKIND_RELATION;
	rows = ((Form_pg_class) GETSTRUCT(tuple))->reltuples;
	pages = ((Form_pg_class) GETSTRUCT(tuple))->relpages;
	ReleaseSysCache(tuple);

	/* A table that has just been loaded has no statistics yet. */
	if (holds_rows && rows <= 0 && ConditionalLockRelationOid(relid, AccessShareLock))
	{
		Relation relation = try_table_open(relid, NoLock);
		double all_visible;

		if (relation != NULL)
		{
			estimate_rel_size(relation, NULL, &pages, &rows, &all_visible);
			table_close(relation, NoLock);
		}
		UnlockRelationOid(relid, AccessShareLock);
	}
	return holds_rows
			   ? Max(rows, 0) * WORK_PER_ROW_BUILT + (double) pages * WORK_PER_BLOCK
			   : 0;
}

int
change_budget(Oid table)
{
	double work = 0;
	ListCell *cell;

	foreach(cell, find_all_inheritors(table, NoLock, NULL))
		work += estimate_build(lfirst_oid(cell));
	return (int) Max(MIN_BUDGET, Min(work / WORK_PER_CHANGE, MAX_BUDGET));
}
