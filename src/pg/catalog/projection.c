/*
 * projection.c
 *	  From a table's row to the indexed columns of a view on it.
 *
 * The expressions are evaluated as the server evaluates those of an index: by a writer as
 * itself, and by a build as the owner.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/resowner.h"

#include "pg/base/compat.h"
#include "pg/catalog/projection.h"
#include "pg/catalog/view.h"

typedef struct Binding
{
	Oid base;
	Oid relid;
} Binding;

/* Partitions have their parent's column names, but not its attribute numbers. */
static Node *
bind_columns(Node *node, void *arg)
{
	const Binding *binding = arg;
	Var *column;

	if (node == NULL || !IsA(node, Var))
		return expression_tree_mutator(node, bind_columns, arg);
	column = copyObjectImpl(node);
	column->varattno =
		get_attnum(binding->relid, get_attname(binding->base, column->varattno, false));
	if (column->varattno <= 0)
		elog(ERROR, "relation %u lacks a column of its parent", binding->relid);
	return (Node *) column;
}

static Expr *
plan_expression(Node *expression, Binding *binding)
{
	return expression_planner((Expr *) bind_columns(expression, binding));
}

static void
describe_row(void *view)
{
	errcontext("computing a row of view \"%s\" for its diskconn index",
			   NameStr(*(Name) view));
}

static List *
plan_targets(const Definition *definition, List *columns)
{
	List *targets = NIL;

	Assert(columns != NIL);
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		Expr *value = definition_has(definition, role)
						  ? list_nth(columns, definition->columns[role].attnum - 1)
						  : (Expr *) makeNullConst(BOOLOID, -1, InvalidOid);

		targets = lappend(targets,
						  makeTargetEntry(value, (AttrNumber) (role + 1), NULL, false));
	}
	return targets;
}

static bool
is_more_than_plain(Oid function, void *context)
{
	return function >= FirstGenbkiObjectId ||
		   object_aclcheck(ProcedureRelationId, function, ACL_ID_PUBLIC, ACL_EXECUTE) !=
			   ACLCHECK_OK;
}

/* Plain are columns, constants, and the server's own functions that anyone may call. */
static bool
has_more_than_plain(Node *node, void *context)
{
	if (node == NULL)
		return false;
	switch (nodeTag(node))
	{
		case T_List:
		case T_Var:
		case T_Const:
		case T_OpExpr:
		case T_FuncExpr:
		case T_BoolExpr:
		case T_NullTest:
		case T_BooleanTest:
		case T_CoalesceExpr:
		case T_RelabelType:
			return check_functions_in_node(node, is_more_than_plain, NULL) ||
				   expression_tree_walker(node, has_more_than_plain, NULL);
		default:
			return true;
	}
}

/* A leakproof function raises no error for any value. */
static bool
may_fail(Node *expression)
{
	return contain_leaked_vars(expression) || has_more_than_plain(expression, NULL);
}

/* The filter decides whether the other expressions are evaluated at all. */
static Bitmapset *
find_risky_inputs(const Projection *projection)
{
	List *risky = list_copy(projection->filter);
	ListCell *cell;

	foreach(cell, projection->targets)
	{
		Expr *value = lfirst_node(TargetEntry, cell)->expr;

		if (may_fail((Node *) value))
			risky = lappend(risky, value);
	}
	return expression_inputs((Node *) risky);
}

Projection *
projection_plan(const Definition *definition, Oid relid, bool missing_ok)
{
	Projection *projection = palloc0(sizeof(Projection));
	ErrorContextCallback context = {error_context_stack, describe_row,
									&projection->view};
	View view = view_load(definition->table);
	Binding binding = {definition->base, relid};
	List *columns = NIL;
	Node *all;
	ListCell *cell;

	if (view.why == NULL && view.base != definition->base)
		view.why = "has just been replaced";
	if (view.why == NULL)
	{
		namestrcpy(&projection->view, get_rel_name(definition->table));
		error_context_stack = &context;
		foreach(cell, view.columns)
			columns = lappend(columns, plan_expression(lfirst(cell), &binding));
		projection->filter = make_ands_implicit(plan_expression(view.filter, &binding));
		error_context_stack = context.previous;
		if (contain_mutable_functions((Node *) list_make2(columns, projection->filter)))
			view.why = "uses a function or a cast that is not immutable";
	}
	if (view.why != NULL && missing_ok)
		return NULL;
	if (view.why != NULL)
		report_unsuitable_view(definition->table, view.why);

	projection->targets = plan_targets(definition, columns);
	all = (Node *) list_copy(projection->filter);
	foreach(cell, projection->targets)
		all = (Node *) lappend((List *) all, lfirst_node(TargetEntry, cell)->expr);
	projection->inputs = expression_inputs(all);
	projection->may_fail = may_fail(all);
	projection->risky_inputs = find_risky_inputs(projection);
	projection->is_plain = !has_more_than_plain(all, NULL);
	return projection;
}

void
check_projection(const Definition *definition)
{
	RoleSwitch role = become_scanner(definition);

	if (definition_is_of_view(definition))
		projection_plan(definition, definition->base, false);
	restore_role(&role);
}

Projector *
projector_create(const Projection *projection)
{
	Projector *projector = palloc(sizeof(Projector));
	List *targets = copyObjectImpl(projection->targets);
	TupleTableSlot *slot =
		MakeSingleTupleTableSlot(ExecTypeFromTL(targets), &TTSOpsVirtual);

	projector->view = projection->view;
	projector->context = CreateStandaloneExprContext();
	projector->filter = ExecInitQual(copyObjectImpl(projection->filter), NULL);
	projector->targets =
		ExecBuildProjectionInfo(targets, projector->context, slot, NULL, NULL);
	return projector;
}

TupleTableSlot *
project_row(Projector *projector, TupleTableSlot *row)
{
	ErrorContextCallback context = {error_context_stack, describe_row,
									&projector->view};
	TupleTableSlot *result = NULL;

	error_context_stack = &context;
	ResetExprContext(projector->context);
	projector->context->ecxt_scantuple = row;
	if (ExecQual(projector->filter, projector->context))
		result = ExecProject(projector->targets);
	error_context_stack = context.previous;
	return result;
}

/* As opposed to a cancel, a deadlock or a lack of resources. */
static bool
is_caused_by_row(int sqlstate)
{
	int category = ERRCODE_TO_CATEGORY(sqlstate);

	return category != ERRCODE_OPERATOR_INTERVENTION &&
		   category != ERRCODE_TRANSACTION_ROLLBACK &&
		   category != ERRCODE_INSUFFICIENT_RESOURCES;
}

bool
try_project_row(Projector *projector, TupleTableSlot *row, TupleTableSlot **result)
{
	MemoryContext caller = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	volatile bool projected = true;

	BeginInternalSubTransaction(NULL);
	PG_TRY();
	{
		*result = project_row(projector, row);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(caller);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
		MemoryContextSwitchTo(caller);
		CurrentResourceOwner = owner;
		if (!is_caused_by_row(error->sqlerrcode))
			ReThrowError(error);
		FreeErrorData(error);
		projected = false;
	}
	PG_END_TRY();
	MemoryContextSwitchTo(caller);
	CurrentResourceOwner = owner;
	return projected;
}

RoleSwitch
become_scanner(const Definition *definition)
{
	RoleSwitch previous = {0};

	if (!definition_is_of_view(definition))
		return previous;
	previous = become_owner(definition->table, false);
	(void) set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET,
							 PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
	return previous;
}
