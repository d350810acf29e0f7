/*
 * view.c
 *	  Reading a view that selects from one table.
 *
 * Each row of such a view follows from one row of the table, so the table's triggers
 * can tell every change.  The view's rule is read from the catalog cache and not through
 * the view: a writer that locked the view after the table would deadlock with DROP VIEW.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/reloptions.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "access/transam.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_rewrite.h"
#include "common/hashfn.h"
#include "nodes/nodeFuncs.h"
#include "rewrite/rewriteSupport.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "pg/catalog/view.h"

static char *
read_rule(Oid view)
{
	HeapTuple tuple = SearchSysCache2(RULERELNAME, ObjectIdGetDatum(view),
									  CStringGetDatum(ViewSelectRuleName));
	bool isnull;
	char *action;

	if (!HeapTupleIsValid(tuple))
		return NULL;
	action = TextDatumGetCString(
		SysCacheGetAttr(RULERELNAME, tuple, Anum_pg_rewrite_ev_action, &isnull));
	ReleaseSysCache(tuple);
	return action;
}

static const char *
why_not_simple(const Query *query)
{
	if (query->setOperations != NULL)
		return "combines several queries";
	if (query->cteList != NIL || query->hasSubLinks)
		return "has a subquery";
	if (query->hasAggs || query->groupClause != NIL || query->groupingSets != NIL ||
		query->havingQual != NULL)
		return "has an aggregate or GROUP BY";
	if (query->hasWindowFuncs)
		return "has a window function";
	if (query->hasTargetSRFs)
		return "has a set-returning function";
	if (query->distinctClause != NIL)
		return "has DISTINCT";
	if (query->limitCount != NULL || query->limitOffset != NULL)
		return "has LIMIT or OFFSET";
	if (query->rowMarks != NIL)
		return "locks rows";
	if (query->jointree->fromlist == NIL)
		return "selects from no table";
	if (list_length(query->jointree->fromlist) > 1 ||
		!IsA(linitial(query->jointree->fromlist), RangeTblRef))
		return "has a join";
	return NULL;
}

static const char *
why_not_one_table(Oid view, const RangeTblEntry *from)
{
	if (from->rtekind != RTE_RELATION)
		return "selects from something else than a table";
	if (get_rel_relkind(from->relid) == RELKIND_VIEW)
		return "selects from another view";
	if (from->tablesample != NULL)
		return "has TABLESAMPLE";
	if (!from->inh && get_rel_relkind(from->relid) == RELKIND_PARTITIONED_TABLE)
		return "selects from ONLY a partitioned table";
	if (get_rel_persistence(view) == RELPERSISTENCE_TEMP &&
		get_rel_persistence(from->relid) != RELPERSISTENCE_TEMP)
		return "is temporary, and other connections write to its table";
	return NULL;
}

static const char *
why_not_stored(const View *view)
{
	Bitmapset *inputs = view_inputs(view);

	for (int i = bms_next_member(inputs, -1); i >= 0; i = bms_next_member(inputs, i))
	{
		AttrNumber attnum = (AttrNumber) (i + FirstLowInvalidHeapAttributeNumber);
		char generated;

		if (attnum <= 0)
			return "uses a system column or a whole row";
		generated = get_attgenerated(view->base, attnum);
		if (generated != '\0' && generated != ATTRIBUTE_GENERATED_STORED)
			return "uses a virtual generated column";
	}
	return NULL;
}

/* The table's writers run the view's code, which only a trigger's maker may have them do. */
static const char *
read_class(Oid relid, View *view)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	bool isnull;
	Datum options;
	Oid owner;

	if (!HeapTupleIsValid(tuple))
		return "has been dropped";
	owner = ((Form_pg_class) GETSTRUCT(tuple))->relowner;
	options = SysCacheGetAttr(RELOID, tuple, Anum_pg_class_reloptions, &isnull);
	view->security_invoker =
		!isnull && ((ViewOptions *) view_reloptions(options, false))->security_invoker;
	ReleaseSysCache(tuple);
	if (pg_class_aclcheck_ext(view->base, owner, ACL_TRIGGER, &isnull) != ACLCHECK_OK)
		return "has an owner who lacks the TRIGGER privilege on its table";
	return NULL;
}

/* Its address tells apart the versions that one transaction made. */
static uint64
hash_version(HeapTuple tuple)
{
	return hash_bytes_extended((const unsigned char *) &tuple->t_self,
							   sizeof(ItemPointerData),
							   HeapTupleHeaderGetRawXmin(tuple->t_data));
}

static bool
note_function(Oid function, void *arg)
{
	View *view = arg;
	HeapTuple tuple;

	if (function < FirstNormalObjectId)
		return false;
	tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	if (!HeapTupleIsValid(tuple))
		return false;
	view->checksum = hash_combine(view->checksum, (uint32) hash_version(tuple));
	if (!heap_attisnull(tuple, Anum_pg_proc_proacl, NULL))
		view->granted_functions = lappend_oid(view->granted_functions, function);
	ReleaseSysCache(tuple);
	return false;
}

static bool
note_functions(Node *node, void *view)
{
	return node != NULL && (check_functions_in_node(node, note_function, view) ||
							expression_tree_walker(node, note_functions, view));
}

View
view_load(Oid relid)
{
	const char *rule = read_rule(relid);
	const RangeTblEntry *from;
	const Query *query;
	View view = {.why = "has been dropped"};
	ListCell *cell;

	if (rule == NULL)
		return view;
	query = linitial_node(Query, (List *) stringToNode(rule));
	view.why = why_not_simple(query);
	if (view.why != NULL)
		return view;
	from = list_nth(query->rtable,
					linitial_node(RangeTblRef, query->jointree->fromlist)->rtindex - 1);
	view.why = why_not_one_table(relid, from);
	if (view.why != NULL)
		return view;

	view.base = from->relid;
	view.filter = query->jointree->quals;
	foreach(cell, query->targetList)
	{
		if (!lfirst_node(TargetEntry, cell)->resjunk)
			view.columns = lappend(view.columns, lfirst_node(TargetEntry, cell)->expr);
	}
	view.checksum = hash_bytes((const unsigned char *) rule, (int) strlen(rule));
	note_functions((Node *) list_make2(view.columns, view.filter), &view);
	view.why = read_class(relid, &view);
	if (view.why == NULL)
		view.why = why_not_stored(&view);
	return view;
}

Oid
base_table(Oid relid)
{
	Oid base =
		get_rel_relkind(relid) == RELKIND_VIEW ? view_load(relid).base : InvalidOid;

	return OidIsValid(base) ? base : relid;
}

AttrNumber
view_base_column(const View *view, AttrNumber attnum)
{
	const Var *column = list_nth(view->columns, attnum - 1);

	return (AttrNumber) (IsA(column, Var) ? column->varattno : InvalidAttrNumber);
}

static bool
add_inputs(Node *node, void *arg)
{
	Bitmapset **inputs = arg;

	if (node != NULL && IsA(node, Var))
		*inputs = bms_add_member(*inputs, ((Var *) node)->varattno -
											  FirstLowInvalidHeapAttributeNumber);
	return expression_tree_walker(node, add_inputs, arg);
}

Bitmapset *
expression_inputs(Node *expression)
{
	Bitmapset *inputs = NULL;

	add_inputs(expression, &inputs);
	return inputs;
}

Bitmapset *
view_inputs(const View *view)
{
	return expression_inputs((Node *) list_make2(view->columns, view->filter));
}

uint64
view_version(Oid view, Snapshot snapshot, bool *uncommitted)
{
	Relation catalog = table_open(RewriteRelationId, AccessShareLock);
	uint64 version = 0;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_rewrite_ev_class, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(view));
	ScanKeyInit(&keys[1], Anum_pg_rewrite_rulename, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum(ViewSelectRuleName));
	scan =
		systable_beginscan(catalog, RewriteRelRulenameIndexId, true, snapshot, 2, keys);
	tuple = systable_getnext(scan);
	if (HeapTupleIsValid(tuple))
	{
		version = hash_version(tuple);
		*uncommitted |= TransactionIdIsCurrentTransactionId(
			HeapTupleHeaderGetRawXmin(tuple->t_data));
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return version;
}

const char *
relation_noun(Oid relid)
{
	return get_rel_relkind(relid) == RELKIND_VIEW ? "view" : "table";
}

void
report_unsuitable_view(Oid view, const char *why)
{
	ereport(
		ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
		errmsg("\"%s\" cannot have a diskconn index", get_rel_name(view)),
		errdetail("The view %s.", why),
		errhint(
			"An indexed view selects immutable expressions from one table, with an optional WHERE, and its owner may make triggers on that table."));
}
