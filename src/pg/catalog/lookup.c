/*
 * lookup.c
 *	  Finding our triggers in the system catalogs.
 *
 * Nothing here depends on search_path, and no lookup locks a user's table: a writer of
 * one partition must be able to read its root's triggers without waiting for it.
 * Nothing is cached; a lookup costs an index probe or two.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "nodes/primnodes.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "pg/base/compat.h"
#include "pg/catalog/lookup.h"

#define CAPTURE_TYPE                                                                   \
	(TRIGGER_TYPE_ROW | TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE | TRIGGER_TYPE_DELETE)

/*
 * Anyone may attach dc_capture() to a table, so its presence proves nothing.  Only a
 * trigger that fires at once after every change, and announces itself, is trusted.
 */
static bool
has_capture_form(HeapTuple tuple, TupleDesc descriptor)
{
	Form_pg_trigger form = (Form_pg_trigger) GETSTRUCT(tuple);
	const ExtensionObjects *own = extension_objects();
	bool isnull;
	Datum condition;
	Node *when;

	if (form->tgfoid != own->capture_function || form->tgtype != CAPTURE_TYPE ||
		form->tgattr.dim1 != 0 || OidIsValid(form->tgconstraint))
		return false;
	condition = heap_getattr(tuple, Anum_pg_trigger_tgqual, descriptor, &isnull);
	if (isnull)
		return false;
	when = stringToNode(TextDatumGetCString(condition));
	return IsA(when, FuncExpr) && ((FuncExpr *) when)->funcid == own->queued_function;
}

static TriggerRow *
parse_trigger(HeapTuple tuple, TupleDesc descriptor)
{
	Form_pg_trigger form = (Form_pg_trigger) GETSTRUCT(tuple);
	TriggerRow *row = palloc0(sizeof(TriggerRow));

	row->oid = form->oid;
	row->relation = form->tgrelid;
	row->parent = form->tgparentid;
	row->function = form->tgfoid;
	row->name = form->tgname;
	row->enabled = form->tgenabled;
	row->captures = has_capture_form(tuple, descriptor);
	row->xmin = HeapTupleHeaderGetRawXmin(tuple->t_data);
	row->tid = tuple->t_self;

	for (int i = 0; i < form->tgattr.dim1; i++)
		row->columns = lappend_int(row->columns, form->tgattr.values[i]);
	if (form->tgnargs > 0)
	{
		bool isnull;
		Datum packed = heap_getattr(tuple, Anum_pg_trigger_tgargs, descriptor, &isnull);
		const bytea *bytes = DatumGetByteaPP(packed);
		const char *next = VARDATA_ANY(bytes);

		for (int i = 0; i < form->tgnargs; i++, next += strlen(next) + 1)
			row->arguments = lappend(row->arguments, pstrdup(next));
	}
	return row;
}

/* Calls back for each row whose column has the value, until the callback says so. */
typedef bool (*TriggerCallback)(HeapTuple tuple, TupleDesc descriptor, void *arg);

static bool
scan_triggers(Oid index, AttrNumber column, Oid value, Snapshot snapshot,
			  TriggerCallback callback, void *arg)
{
	Relation catalog = table_open(TriggerRelationId, AccessShareLock);
	bool done = false;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, column, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(value));
	scan = systable_beginscan(catalog, index, true, snapshot, 1, &key);
	while (!done && HeapTupleIsValid(tuple = systable_getnext(scan)))
		done = callback == NULL || callback(tuple, RelationGetDescr(catalog), arg);
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return done;
}

static bool
take_any(HeapTuple tuple, TupleDesc descriptor, void *arg)
{
	*(TriggerRow **) arg = parse_trigger(tuple, descriptor);
	return true;
}

TriggerRow *
trigger_by_oid(Oid oid, Snapshot snapshot)
{
	TriggerRow *row = NULL;

	scan_triggers(TriggerOidIndexId, Anum_pg_trigger_oid, oid, snapshot, take_any,
				  &row);
	return row;
}

bool
trigger_may_exist(Oid oid)
{
	SnapshotData dirty;

	InitDirtySnapshot(dirty);
	return scan_triggers(TriggerOidIndexId, Anum_pg_trigger_oid, oid, &dirty, NULL,
						 NULL);
}

typedef struct TriggerSearch
{
	Oid function;
	Oid parent;
	bool captures;
	List *found;
} TriggerSearch;

static bool
take_matching(HeapTuple tuple, TupleDesc descriptor, void *arg)
{
	Form_pg_trigger form = (Form_pg_trigger) GETSTRUCT(tuple);
	TriggerSearch *search = arg;
	TriggerRow *row;

	if (form->tgfoid != search->function || form->tgparentid != search->parent)
		return false;
	row = parse_trigger(tuple, descriptor);
	if (row->captures == search->captures)
		search->found = lappend(search->found, row);
	return false;
}

static List *
find_triggers(Oid relid, Oid function, Oid parent, bool captures)
{
	TriggerSearch search = {function, parent, captures, NIL};

	scan_triggers(TriggerRelidNameIndexId, Anum_pg_trigger_tgrelid, relid, NULL,
				  take_matching, &search);
	return search.found;
}

TriggerRow *
find_capture_trigger(Oid relid, Oid parent)
{
	List *found =
		find_triggers(relid, extension_objects()->capture_function, parent, true);

	return found != NIL ? linitial(found) : NULL;
}

List *
find_definition_triggers(Oid relid)
{
	return find_triggers(relid, extension_objects()->definition_function, InvalidOid,
						 false);
}

List *
triggers_calling(Oid function)
{
	Relation catalog = table_open(DependRelationId, AccessShareLock);
	List *rows = NIL;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(ProcedureRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(function));
	scan = systable_beginscan(catalog, DependReferenceIndexId, true, NULL, 2, keys);
	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		Form_pg_depend dependency = (Form_pg_depend) GETSTRUCT(tuple);
		TriggerRow *row;

		if (dependency->classid != TriggerRelationId)
			continue;
		row = trigger_by_oid(dependency->objid, NULL);
		if (row != NULL && row->function == function)
			rows = lappend(rows, row);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return rows;
}

List *
indexed_tables(void)
{
	List *tables = NIL;
	ListCell *cell;

	foreach(cell, triggers_calling(extension_objects()->definition_function))
	{
		Oid table = ((const TriggerRow *) lfirst(cell))->relation;

		if (!isOtherTempNamespace(get_rel_namespace(table)))
			tables = lappend_oid(tables, table);
	}
	list_sort(tables, list_oid_cmp);
	list_deduplicate_oid(tables);
	return tables;
}

char *
relation_label(Oid relid)
{
	return DatumGetCString(DirectFunctionCall1(regclassout, ObjectIdGetDatum(relid)));
}

void
lock_existing_table(Oid table, LOCKMODE mode)
{
	LockRelationOid(table, mode);
	if (!SearchSysCacheExists1(RELOID, ObjectIdGetDatum(table)))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", table));
}
