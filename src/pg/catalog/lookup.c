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
#include "access/sysattr.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "nodes/makefuncs.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "pg/base/compat.h"
#include "pg/catalog/lookup.h"

int16
capture_events(CaptureForm form)
{
	static const int16 events[] = {[CAPTURE_INSERT] = TRIGGER_TYPE_INSERT,
								   [CAPTURE_UPDATE] = TRIGGER_TYPE_UPDATE,
								   [CAPTURE_DELETE] = TRIGGER_TYPE_DELETE,
								   [CAPTURE_QUEUED] = TRIGGER_TYPE_INSERT |
													  TRIGGER_TYPE_UPDATE |
													  TRIGGER_TYPE_DELETE};

	return events[form];
}

static Node *
make_tid(int row, bool present)
{
	if (!present)
		return (Node *) makeNullConst(TIDOID, -1, InvalidOid);
	return (Node *) makeVar(row, SelfItemPointerAttributeNumber, TIDOID, -1, InvalidOid,
							0);
}

Node *
make_capture_condition(CaptureForm form, Oid table)
{
	const ExtensionObjects *own = extension_objects();
	List *arguments = NIL;

	if (form != CAPTURE_QUEUED)
		arguments =
			list_make4(makeConst(REGCLASSOID, -1, InvalidOid, sizeof(Oid),
								 ObjectIdGetDatum(table), false, true),
					   makeVar(form == CAPTURE_INSERT ? PRS2_NEW_VARNO : PRS2_OLD_VARNO,
							   TableOidAttributeNumber, OIDOID, -1, InvalidOid, 0),
					   make_tid(PRS2_OLD_VARNO, form != CAPTURE_INSERT),
					   make_tid(PRS2_NEW_VARNO, form != CAPTURE_DELETE));
	return (Node *) makeFuncExpr(
		form == CAPTURE_QUEUED ? own->queued_function : own->changed_function, BOOLOID,
		arguments, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
}

/* The table that a call of dc_changed() names, or InvalidOid. */
static Oid
find_target(const Node *when)
{
	const Const *first;

	if (!IsA(when, FuncExpr) ||
		((const FuncExpr *) when)->funcid != extension_objects()->changed_function)
		return InvalidOid;
	first = linitial(((const FuncExpr *) when)->args);
	return IsA(first, Const) && !first->constisnull
			   ? DatumGetObjectId(first->constvalue)
			   : InvalidOid;
}

/*
 * Anyone may attach dc_capture() to a table, so its presence proves nothing.  Only a
 * trigger of exactly a form that we make is trusted.
 */
static void
recognize_capture(TriggerRow *row, HeapTuple tuple, TupleDesc descriptor)
{
	Form_pg_trigger stored = (Form_pg_trigger) GETSTRUCT(tuple);
	bool isnull;
	Datum condition = heap_getattr(tuple, Anum_pg_trigger_tgqual, descriptor, &isnull);
	Node *when;

	row->form = NOT_A_CAPTURE;
	if (stored->tgfoid != extension_objects()->capture_function || isnull)
		return;
	when = stringToNode(TextDatumGetCString(condition));
	row->target = find_target(when);
	if (stored->tgattr.dim1 != 0 ||
		(OidIsValid(stored->tgconstraint) &&
		 (!OidIsValid(row->target) || stored->tgconstrrelid != row->target)))
		return;
	for (CaptureForm form = 0; form < NOT_A_CAPTURE; form++)
	{
		if (stored->tgtype == (TRIGGER_TYPE_ROW | capture_events(form)) &&
			equal(when, make_capture_condition(form, row->target)))
			row->form = form;
	}
}

/* Its address tells apart the versions that one transaction made. */
static uint64
hash_version(HeapTuple tuple)
{
	uint32 words[] = {((Form_pg_trigger) GETSTRUCT(tuple))->oid,
					  HeapTupleHeaderGetRawXmin(tuple->t_data),
					  ItemPointerGetBlockNumber(&tuple->t_self),
					  ItemPointerGetOffsetNumber(&tuple->t_self)};

	return hash_bytes_extended((const unsigned char *) words, sizeof(words), 0);
}

static TriggerRow *
parse_trigger(HeapTuple tuple, TupleDesc descriptor)
{
	Form_pg_trigger form = (Form_pg_trigger) GETSTRUCT(tuple);
	TriggerRow *row = palloc0(sizeof(TriggerRow));

	row->oid = form->oid;
	row->relation = form->tgrelid;
	row->parent = form->tgparentid;
	row->referenced = form->tgconstrrelid;
	row->function = form->tgfoid;
	row->name = form->tgname;
	row->enabled = form->tgenabled;
	recognize_capture(row, tuple, descriptor);
	row->xmin = HeapTupleHeaderGetRawXmin(tuple->t_data);
	row->version = hash_version(tuple);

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
	List *found;
} TriggerSearch;

static bool
take_matching(HeapTuple tuple, TupleDesc descriptor, void *arg)
{
	TriggerSearch *search = arg;

	if (((Form_pg_trigger) GETSTRUCT(tuple))->tgfoid == search->function)
		search->found = lappend(search->found, parse_trigger(tuple, descriptor));
	return false;
}

static List *
find_triggers(Oid relid, Oid function)
{
	TriggerSearch search = {function, NIL};

	scan_triggers(TriggerRelidNameIndexId, Anum_pg_trigger_tgrelid, relid, NULL,
				  take_matching, &search);
	return search.found;
}

TriggerRow *
find_capture_trigger(Oid relid, Oid parent, Oid table)
{
	ListCell *cell;

	foreach(cell, find_triggers(relid, extension_objects()->capture_function))
	{
		TriggerRow *row = lfirst(cell);
		Oid target = row->form == CAPTURE_QUEUED ? relid : row->target;

		if (row->parent == parent &&
			(row->form == CAPTURE_QUEUED || row->form == CAPTURE_INSERT) &&
			(OidIsValid(parent) || target == table))
			return row;
	}
	return NULL;
}

List *
find_change_triggers(Oid relid, Oid table)
{
	List *found = find_triggers(relid, extension_objects()->capture_function);
	ListCell *cell;

	foreach(cell, found)
	{
		if (((const TriggerRow *) lfirst(cell))->target != table)
			found = foreach_delete_current(found, cell);
	}
	return found;
}

Oid
find_indexed_view(Oid table)
{
	ListCell *cell;

	foreach(cell, find_triggers(table, extension_objects()->capture_function))
	{
		const TriggerRow *row = lfirst(cell);

		if (row->form == CAPTURE_INSERT && OidIsValid(row->referenced) &&
			!OidIsValid(row->parent))
			return row->target;
	}
	return InvalidOid;
}

List *
find_definition_triggers(Oid relid)
{
	List *found = find_triggers(relid, extension_objects()->definition_function);
	ListCell *cell;

	foreach(cell, found)
	{
		if (OidIsValid(((const TriggerRow *) lfirst(cell))->parent))
			found = foreach_delete_current(found, cell);
	}
	return found;
}

typedef struct VersionSum
{
	List *triggers;
	uint64 sum;
} VersionSum;

static bool
add_version(HeapTuple tuple, TupleDesc descriptor, void *arg)
{
	VersionSum *versions = arg;
	ListCell *cell;

	foreach(cell, versions->triggers)
	{
		if (((const TriggerRow *) lfirst(cell))->oid ==
			((Form_pg_trigger) GETSTRUCT(tuple))->oid)
			versions->sum += hash_version(tuple);
	}
	return false;
}

uint64
sum_trigger_versions(Oid relid, List *triggers, Snapshot snapshot)
{
	VersionSum versions = {triggers, 0};

	scan_triggers(TriggerRelidNameIndexId, Anum_pg_trigger_tgrelid, relid, snapshot,
				  add_version, &versions);
	return versions.sum;
}

List *
triggers_calling(Oid function)
{
	List *rows = NIL;
	ListCell *cell;

	foreach(cell, find_dependents(ProcedureRelationId, function, TriggerRelationId, 0))
	{
		TriggerRow *row = trigger_by_oid(lfirst_oid(cell), NULL);

		if (row != NULL && row->function == function)
			rows = lappend(rows, row);
	}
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

char *
qualified_name(Oid relid)
{
	return quote_qualified_identifier(
		get_namespace_name_or_temp(get_rel_namespace(relid)), get_rel_name(relid));
}

void
lock_existing_table(Oid table, LOCKMODE mode)
{
	LockRelationOid(table, mode);
	if (!SearchSysCacheExists1(RELOID, ObjectIdGetDatum(table)))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", table));
}
