/*
 * planner.c
 *	  The planner support function of all questions.
 *
 * It estimates rows from the loaded engine, and lets a btree serve dc_connected():
 *
 * 		dc_connected(tbl, id, 5)   is   id = ANY (dc_member_array(tbl, 5))
 *
 * The planner takes such an array to have ten elements, so we offer that condition only for
 * a component that is a small part of the table.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_am.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_opfamily.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/base/compat.h"
#include "pg/catalog/default_table.h"
#include "pg/catalog/privilege.h"
#include "pg/serve/estimate.h"
#include "pg/serve/plan.h"

/* Fetching a row through a btree costs about as much as testing this many in a scan. */
#define ROWS_SCANNED_PER_PROBE 16

static bool
is_question(Oid function, const char *name)
{
	const char *prefix = psprintf("diskconn_%s_", name);

	return strncmp(function_symbol(function), prefix, strlen(prefix)) == 0;
}

/* The argument that stands for a call's table, or NULL if it is not a constant. */
static Const *
table_argument(List *arguments)
{
	Const *first = linitial(arguments);

	if (exprType((Node *) first) != REGCLASSOID)
		return makeConst(REGCLASSOID, -1, InvalidOid, sizeof(Oid),
						 ObjectIdGetDatum(DEFAULT_TABLE), false, true);
	return IsA(first, Const) && !first->constisnull ? first : NULL;
}

/* The constant that an expression is, or that the query's conditions make it equal to. */
static const Const *
find_constant(const PlannerInfo *root, const Node *expression)
{
	ListCell *cell;

	if (expression == NULL || IsA(expression, Const))
		return (const Const *) expression;
	foreach(cell, root != NULL ? root->eq_classes : NIL)
	{
		const Const *constant = NULL;
		bool is_member = false;
		ListCell *member;

		foreach(member, ((const EquivalenceClass *) lfirst(cell))->ec_members)
		{
			const Expr *value = ((const EquivalenceMember *) lfirst(member))->em_expr;

			is_member |= equal(value, expression);
			if (IsA(value, Const))
				constant = (const Const *) value;
		}
		if (is_member)
			return constant;
	}
	return NULL;
}

static bool
estimate_call(List *arguments, const Const *key, Estimate *estimate)
{
	const Const *argument = table_argument(arguments);
	Oid table = argument != NULL ? DatumGetObjectId(argument->constvalue) : InvalidOid;

	if (argument != NULL && table == DEFAULT_TABLE)
		table = default_table(true);
	return OidIsValid(table) && estimate_index(table, key, estimate);
}

static Node *
without_widening(Node *key)
{
	const FuncExpr *cast = (const FuncExpr *) key;

	if (IsA(key, FuncExpr) &&
		(cast->funcid == F_INT8_INT4 || cast->funcid == F_INT8_INT2))
		return linitial(cast->args);
	return key;
}

/* As when the planner inlines a function, this goes by the rights of whoever plans. */
static bool
may_stand_in(PlannerInfo *root, Oid function)
{
	root->glob->dependsOnRole = true;
	return may_execute(function);
}

/*
 * The planner does not look for an index under a cast to bigint.  So such a call becomes
 * one of a function that takes the integers as they are.
 */
static Node *
expose_columns(PlannerInfo *root, const FuncExpr *call)
{
	const ExtensionObjects *own = extension_objects();
	Const *table = table_argument(call->args);
	Node *a = list_nth(call->args, list_length(call->args) - 2);
	Node *b = llast(call->args);

	/* With grouping sets, the cast may be what a total's row has as NULL. */
	if (table == NULL || root->parse->groupingSets != NIL ||
		!OidIsValid(own->connected_keys_function) ||
		(without_widening(a) == a && without_widening(b) == b) ||
		!may_stand_in(root, call->funcid) ||
		!may_stand_in(root, own->connected_function))
		return NULL;
	return (Node *) makeFuncExpr(
		own->connected_keys_function, BOOLOID,
		list_make3(table, without_widening(a), without_widening(b)), InvalidOid,
		InvalidOid, COERCE_EXPLICIT_CALL);
}

static List *
row_of(int32 value)
{
	return list_make1(makeConst(INT4OID, -1, InvalidOid, sizeof(int32),
								Int32GetDatum(value), false, true));
}

static bool
is_deferred(const Node *node)
{
	return IsA(node, CaseExpr) &&
		   IsA(linitial_node(CaseWhen, ((const CaseExpr *) node)->args)->expr,
			   RowCompareExpr);
}

/*
 * For its estimates the planner runs any stable function whose arguments it can work out,
 * and a question may build.  It does not work out a comparison of rows, so the first argument
 * becomes CASE WHEN ROW(0) < ROW(1) THEN itself END.
 */
static Node *
defer(const FuncExpr *call)
{
	Node *first = linitial(call->args);
	RowCompareExpr *always = makeNode(RowCompareExpr);
	CaseWhen *when = makeNode(CaseWhen);
	CaseExpr *choice = makeNode(CaseExpr);

	always->cmptype = COMPARE_LT;
	always->opnos = list_make1_oid(Int4LessOperator);
	always->opfamilies = list_make1_oid(INTEGER_BTREE_FAM_OID);
	always->inputcollids = list_make1_oid(InvalidOid);
	always->largs = row_of(0);
	always->rargs = row_of(1);
	when->expr = (Expr *) always;
	when->result = (Expr *) first;
	choice->casetype = exprType(first);
	choice->casecollid = exprCollation(first);
	choice->args = list_make1(when);
	choice->defresult =
		(Expr *) makeNullConst(choice->casetype, -1, choice->casecollid);
	when->location = choice->location = -1;
	return (Node *) makeFuncExpr(call->funcid, call->funcresulttype,
								 lcons(choice, list_copy_tail(call->args, 1)),
								 call->funccollid, call->inputcollid,
								 COERCE_EXPLICIT_CALL);
}

static Node *
simplify(const SupportRequestSimplify *request)
{
	PlannerInfo *root = request->root;
	const FuncExpr *call = request->fcall;

	plan_lock_tables(request);
	if (root == NULL || root->parse == NULL || call->funcretset ||
		!plan_has_rows_to_estimate(root))
		return NULL;
	if (!contain_var_clause((Node *) call->args))
		return is_deferred(linitial(call->args)) ? NULL : defer(call);
	return is_question(call->funcid, "connected") ? expose_columns(root, call) : NULL;
}

static Node *
estimate_selectivity(SupportRequestSelectivity *request)
{
	List *arguments = request->args;
	const Const *key;
	Estimate estimate;

	if (!is_question(request->funcid, "connected"))
		return NULL;
	key = find_constant(request->root, llast(arguments));
	if (key == NULL)
		key = find_constant(request->root,
							list_nth(arguments, list_length(arguments) - 2));
	if (!estimate_call(arguments, key, &estimate) || estimate.rows == 0)
		return NULL;
	request->selectivity = Min(estimate.size / estimate.rows, 1);
	return (Node *) request;
}

/* Text that is a key of another kind has other spellings, which a btree would miss. */
static bool
members_are_exact(const FuncExpr *call, KeyKind overload, const Estimate *estimate)
{
	if (overload == KEY_TEXT)
		return estimate->kind == KEY_TEXT && list_length(call->args) == 3;
	return overload == estimate->kind;
}

static Node *
make_member_condition(const SupportRequestIndexCondition *request, Node *other,
					  KeyKind overload)
{
	const FuncExpr *call = (const FuncExpr *) request->node;
	Oid type = key_kind_type(overload);
	ScalarArrayOpExpr *condition = makeNode(ScalarArrayOpExpr);
	Node *key = coerce_to_target_type(NULL, other, exprType(other), type, -1,
									  COERCION_IMPLICIT, COERCE_IMPLICIT_CAST, -1);

	condition->opno = get_opfamily_member(request->opfamily,
										  request->index->opcintype[request->indexcol],
										  type, BTEqualStrategyNumber);
	if (!OidIsValid(condition->opno))
		return NULL;
	condition->opfuncid = get_opcode(condition->opno);
	condition->useOr = true;
	condition->inputcollid = request->indexcollation;
	condition->location = -1;
	condition->args = list_make2(
		list_nth(call->args, request->indexarg),
		makeFuncExpr(extension_objects()->member_array_functions[overload],
					 get_array_type(type), list_make2(table_argument(call->args), key),
					 request->indexcollation, call->inputcollid, COERCE_EXPLICIT_CALL));
	return (Node *) list_make1(condition);
}

static Node *
find_index_condition(SupportRequestIndexCondition *request)
{
	const ExtensionObjects *own = extension_objects();
	const FuncExpr *call = (const FuncExpr *) request->node;
	int last = list_length(call->args) - 1;
	Node *other;
	KeyKind overload;
	Estimate estimate;

	if (!is_question(request->funcid, "connected") || request->indexarg < last - 1 ||
		request->index->relam != BTREE_AM_OID)
		return NULL;
	other = list_nth(call->args, request->indexarg == last ? last - 1 : last);
	if (!key_kind_of_type(getBaseType(exprType(other)), &overload) ||
		overload > KEY_TEXT || !OidIsValid(own->member_array_functions[overload]) ||
		!is_pseudo_constant_for_index(request->root, other, request->index) ||
		!estimate_call(call->args, find_constant(request->root, other), &estimate) ||
		!members_are_exact(call, overload, &estimate) ||
		estimate.size * ROWS_SCANNED_PER_PROBE > estimate.rows ||
		!may_stand_in(request->root, own->members_functions[overload]))
		return NULL;

	/* The call stays as a check, since a collation may hold other keys equal. */
	request->lossy = true;
	return make_member_condition(request, other, overload);
}

/* Negative if we know no better than the function's declaration. */
static double
count_rows(const PlannerInfo *root, const FuncExpr *call)
{
	const Const *second =
		list_length(call->args) > 1
			? find_constant(root, without_widening(lsecond(call->args)))
			: NULL;
	Oid function = call->funcid;
	Estimate estimate;

	if (is_question(function, "simulate"))
	{
		const ArrayType *array;

		if (second == NULL || second->constisnull || !type_is_array(second->consttype))
			return -1;
		array = DatumGetArrayTypeP(second->constvalue);
		return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
	}
	if (is_question(function, "revealed"))
		return estimate_call(list_make1(lsecond(call->args)), NULL, &estimate)
				   ? estimate.rows / 10
				   : -1;
	if (is_question(function, "touching") ||
		!estimate_call(call->args, second, &estimate))
		return -1;
	if (is_question(function, "members"))
		return estimate.size;
	if (is_question(function, "components"))
		return estimate.components;
	if (is_question(function, "neighbors"))
		return Min(estimate.size - 1, 10);
	if (is_question(function, "path"))
		return sqrt(estimate.size);

	/* Rows are critical where components are many, and not alone. */
	return Min(estimate.components, estimate.rows - estimate.components);
}

static Node *
estimate_rows(SupportRequestRows *request)
{
	if (request->node == NULL || !IsA(request->node, FuncExpr))
		return NULL;
	request->rows = count_rows(request->root, (const FuncExpr *) request->node);
	return request->rows >= 0 ? (Node *) request : NULL;
}

PG_FUNCTION_INFO_V1(diskconn_plan);

Datum
diskconn_plan(PG_FUNCTION_ARGS)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);

	switch (nodeTag(request))
	{
		case T_SupportRequestSimplify:
			PG_RETURN_POINTER(simplify((SupportRequestSimplify *) request));
		case T_SupportRequestSelectivity:
			PG_RETURN_POINTER(
				estimate_selectivity((SupportRequestSelectivity *) request));
		case T_SupportRequestIndexCondition:
			PG_RETURN_POINTER(
				find_index_condition((SupportRequestIndexCondition *) request));
		case T_SupportRequestRows:
			PG_RETURN_POINTER(estimate_rows((SupportRequestRows *) request));
		default:
			PG_RETURN_POINTER(NULL);
	}
}
