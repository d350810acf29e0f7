/*
 * plan.c
 *	  The questions' planner support function, which only locks their tables.
 *
 * A SELECT waits for TRUNCATE or a rewrite before it takes the snapshot that it runs
 * with.  If a question waited only at run time, its snapshot would predate the new rows
 * and find the table empty.  So we lock the table while planning, and list it in the
 * plan, which makes the server lock it before each later run.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "fmgr.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "storage/lmgr.h"
#include "tcop/pquery.h"
#include "utils/lsyscache.h"

#include "default.h"

/*
 * Entries may be added until the planner sizes its arrays.  We add none to what a
 * running statement plans, since one would take a PL/pgSQL expression off its fast
 * path.
 */
static bool
may_extend_range_table(const PlannerInfo *root)
{
	return ActivePortal == NULL && root != NULL && root->parse != NULL &&
		   root->simple_rel_array == NULL;
}

/* Like the entry that a view leaves behind, it is locked but never scanned. */
static RangeTblEntry *
make_entry(Oid relid)
{
	RangeTblEntry *entry = makeNode(RangeTblEntry);

	entry->rtekind = RTE_RELATION;
	entry->relid = relid;
	entry->relkind = get_rel_relkind(relid);
	entry->rellockmode = AccessShareLock;
	entry->eref = makeAlias(get_rel_name(relid), NIL);
	return entry;
}

static void
lock_table(PlannerInfo *root, Oid table)
{
	List *members;
	ListCell *cell;
	char kind;

	if (!OidIsValid(table))
		return;
	LockRelationOid(table, AccessShareLock);
	kind = get_rel_relkind(table);
	if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE)
		return;
	members = kind == RELKIND_RELATION
				  ? list_make1_oid(table)
				  : find_all_inheritors(table, AccessShareLock, NULL);
	if (!may_extend_range_table(root))
		return;
	foreach(cell, members)
		root->parse->rtable =
			lappend(root->parse->rtable, make_entry(lfirst_oid(cell)));
}

/* Locks the tables that a call will ask about, if they are known before it runs. */
static void
lock_tables(const SupportRequestSimplify *request)
{
	List *arguments = request->fcall->args;
	ListCell *cell;

	if (exprType(linitial(arguments)) != REGCLASSOID)
		lock_table(request->root, default_table(true));
	foreach(cell, arguments)
	{
		const Const *argument = lfirst(cell);

		if (IsA(argument, Const) && argument->consttype == REGCLASSOID &&
			!argument->constisnull)
			lock_table(request->root, DatumGetObjectId(argument->constvalue));
	}
}

PG_FUNCTION_INFO_V1(diskconn_plan);

Datum
diskconn_plan(PG_FUNCTION_ARGS)
{
	const Node *request = (Node *) PG_GETARG_POINTER(0);

	if (IsA(request, SupportRequestSimplify))
		lock_tables((const SupportRequestSimplify *) request);
	PG_RETURN_POINTER(NULL);
}
