/*
 * plan.c
 *	  What a question's plan knows of its table.
 *
 * A SELECT waits for TRUNCATE or a rewrite before it takes the snapshot that it runs
 * with.  If a question waited only at run time, its snapshot would predate the new rows
 * and find the table empty.  So the planner support function locks the table, and lists
 * it in the plan's range table, which makes the server lock it before each later run.
 *
 * A SELECT also keeps to the partitions that it was planned with, whatever is attached
 * while it runs.  The same entries tell a question which those were, pruned or not.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "fmgr.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "partitioning/partdesc.h"
#include "storage/lmgr.h"
#include "tcop/pquery.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"

#include "pg/catalog/default_table.h"
#include "pg/catalog/view.h"
#include "pg/serve/plan.h"

/* Tells our range table entries from the query's own. */
#define ENTRY_ALIAS "*diskconn*"

/* Whether the query is a bare expression, as PL/pgSQL evaluates without an executor. */
static bool
is_expression(const PlannerInfo *root)
{
	const Query *query = root->parse;

	return root->query_level == 1 && !query->hasSubLinks &&
		   list_length(query->rtable) == 1 &&
		   linitial_node(RangeTblEntry, query->rtable)->rtekind == RTE_RESULT;
}

/*
 * Entries may be added until the planner sizes its arrays.  One would take a PL/pgSQL
 * expression off its fast path, so we add none to what may be one.
 */
static bool
may_extend_range_table(const PlannerInfo *root)
{
	return root != NULL && root->parse != NULL && root->simple_rel_array == NULL &&
		   (ActivePortal == NULL || !is_expression(root));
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
	entry->eref = makeAlias(ENTRY_ALIAS, NIL);
	return entry;
}

static bool
is_our_entry(const RangeTblEntry *entry)
{
	return entry->rtekind == RTE_RELATION && !entry->inFromCl &&
		   strcmp(entry->eref->aliasname, ENTRY_ALIAS) == 0;
}

/* Locks a relation and its partitions, and adds entries for those that still exist. */
static List *
lock_relation(List *entries, PartitionDirectory directory, Oid relid)
{
	RangeTblEntry *entry;
	PartitionDesc partitions;
	Relation relation;

	LockRelationOid(relid, AccessShareLock);
	entry = make_entry(relid);
	if (entry->relkind == RELKIND_RELATION || entry->relkind == RELKIND_FOREIGN_TABLE)
		return lappend(entries, entry);
	if (entry->relkind != RELKIND_PARTITIONED_TABLE)
		return entries;

	entries = lappend(entries, entry);
	relation = table_open(relid, NoLock);
	partitions = PartitionDirectoryLookup(directory, relation);
	for (int i = 0; i < partitions->nparts; i++)
		entries = lock_relation(entries, directory, partitions->oids[i]);
	table_close(relation, NoLock);
	return entries;
}

static void
lock_table(PlannerInfo *root, Oid table)
{
	PartitionDirectory directory;

	if (!OidIsValid(table) || table == DEFAULT_TABLE)
		return;

	/* A transaction that has its locks already may not have heard of an ATTACH. */
	AcceptInvalidationMessages();
	if (get_rel_relkind(table) == RELKIND_VIEW)
	{
		LockRelationOid(table, AccessShareLock);
		if (may_extend_range_table(root))
			root->parse->rtable = lappend(root->parse->rtable, make_entry(table));
		table = base_table(table);
	}
	if (!may_extend_range_table(root))
	{
		directory = CreatePartitionDirectory(CurrentMemoryContext, true);
		lock_relation(NIL, directory, table);
		DestroyPartitionDirectory(directory);
		return;
	}

	/* The planner's own directory gives us the partitions that it gives its scans. */
	if (root->glob->partition_directory == NULL &&
		get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE)
		root->glob->partition_directory =
			CreatePartitionDirectory(CurrentMemoryContext, true);
	root->parse->rtable =
		lock_relation(root->parse->rtable, root->glob->partition_directory, table);
}

void
plan_lock_tables(const SupportRequestSimplify *request)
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

bool
plan_has_rows_to_estimate(const PlannerInfo *root)
{
	ListCell *cell;

	foreach(cell, root->parse->rtable)
	{
		const RangeTblEntry *entry = lfirst(cell);

		if (entry->rtekind != RTE_RESULT && !is_our_entry(entry))
			return true;
	}
	return false;
}

bool
plan_scans(const PlannedStmt *plan, Oid table)
{
	ListCell *cell;

	foreach(cell, plan->rtable)
	{
		const RangeTblEntry *entry = lfirst(cell);

		if (entry->relid == table && !is_our_entry(entry))
			return true;
	}
	return false;
}

bool
plan_find_leaves(const PlannedStmt *plan, Oid table, List **leaves)
{
	List *found = NIL;
	bool listed = false;
	ListCell *cell;

	foreach(cell, plan->rtable)
	{
		const RangeTblEntry *entry = lfirst(cell);

		if (!is_our_entry(entry))
			continue;
		if (entry->relkind == RELKIND_PARTITIONED_TABLE)
			listed |= entry->relid == table;
		else if (entry->relkind != RELKIND_VIEW)
			found = lappend_oid(found, entry->relid);
	}
	if (!listed)
		return false;
	list_sort(found, list_oid_cmp);
	list_deduplicate_oid(found);
	*leaves = found;
	return true;
}
