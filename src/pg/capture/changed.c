/*
 * changed.c
 *	  The condition of the capture triggers, which does their work.
 *
 * The server evaluates an AFTER trigger's condition as each row changes, while the
 * trigger itself would fire only when the statement ends.  So the condition records
 * the change, and says no.  The journal is then complete whenever a user's code can
 * look, and no event is queued.  The condition is given the rows' addresses, since a
 * whole row would be detoasted.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_am.h"
#include "fmgr.h"
#include "nodes/primnodes.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "pg/capture/record.h"

enum
{
	ARG_TABLE,
	ARG_RELATION,
	ARG_OLD,
	ARG_NEW
};

/*
 * In a join's expressions these varnos lead to target lists, never to system columns.
 */
static bool
is_trigger_column(const Node *node, AttrNumber column)
{
	return IsA(node, Var) && ((const Var *) node)->varattno == column &&
		   (((const Var *) node)->varno == INNER_VAR ||
			((const Var *) node)->varno == OUTER_VAR);
}

/* Anyone may call the function, so it must refuse to be told of changes by hand. */
static bool
called_by_trigger(const FmgrInfo *function)
{
	List *arguments;

	if (function == NULL || function->fn_expr == NULL ||
		!IsA(function->fn_expr, FuncExpr))
		return false;
	arguments = ((const FuncExpr *) function->fn_expr)->args;
	for (int i = ARG_OLD; i <= ARG_NEW; i++)
	{
		const Const *argument = list_nth(arguments, i);

		if (!(IsA(argument, Const) && argument->constisnull) &&
			!is_trigger_column((const Node *) argument, SelfItemPointerAttributeNumber))
			return false;
	}
	return IsA(linitial(arguments), Const) &&
		   is_trigger_column(lsecond(arguments), TableOidAttributeNumber);
}

static TupleTableSlot *
fetch_row(Relation relation, const NullableDatum *address)
{
	TupleTableSlot *slot;

	if (address->isnull || relation->rd_rel->relam != HEAP_TABLE_AM_OID)
		return NULL;
	slot = table_slot_create(relation, NULL);
	if (!table_tuple_fetch_row_version(
			relation, (ItemPointer) DatumGetPointer(address->value), SnapshotAny, slot))
		elog(ERROR, "could not fetch a changed row of relation %u",
			 RelationGetRelid(relation));
	return slot;
}

PG_FUNCTION_INFO_V1(diskconn_changed);

Datum
diskconn_changed(PG_FUNCTION_ARGS)
{
	CaptureKey key = {PG_GETARG_OID(ARG_TABLE), PG_GETARG_OID(ARG_RELATION),
					  InvalidOid};
	RowChange change = {.caller = fcinfo->flinfo};

	if (!called_by_trigger(fcinfo->flinfo))
		report_capture_misuse("dc_changed");

	/*
	 * A row that moves between partitions is deleted and inserted.  For the sake of
	 * foreign keys it is also shown to the root's triggers, as a copy that is in no
	 * relation.
	 */
	if (!OidIsValid(key.relation))
		PG_RETURN_BOOL(false);

	change.relation = table_open(key.relation, NoLock);
	change.before = fetch_row(change.relation, &fcinfo->args[ARG_OLD]);
	change.after = fetch_row(change.relation, &fcinfo->args[ARG_NEW]);
	record_change(key, &change);
	if (change.before != NULL)
		ExecDropSingleTupleTableSlot(change.before);
	if (change.after != NULL)
		ExecDropSingleTupleTableSlot(change.after);
	table_close(change.relation, NoLock);
	PG_RETURN_BOOL(false);
}
