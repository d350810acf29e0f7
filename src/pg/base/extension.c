/*
 * extension.c
 *	  The extension's own objects.
 *
 * They are found among its members by what they are, never by name, so a superuser may
 * rename or move them and nobody can put a decoy in their place.  That takes a pass
 * over the members, once for each connection.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/pg_class.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "storage/sinval.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/base/extension.h"

static ExtensionObjects objects;
static bool objects_valid;

Oid
extension_schema(const char *extension)
{
	Relation catalog = table_open(ExtensionRelationId, AccessShareLock);
	Oid schema = InvalidOid;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum(extension));
	scan = systable_beginscan(catalog, ExtensionNameIndexId, true, NULL, 1, &key);
	tuple = systable_getnext(scan);
	if (HeapTupleIsValid(tuple))
		schema = ((Form_pg_extension) GETSTRUCT(tuple))->extnamespace;
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return schema;
}

/* Our functions are known by their symbols in the library. */
static void
recognize_function(ExtensionObjects *found, Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	bool isnull;
	char *symbol;

	if (!HeapTupleIsValid(tuple))
		return;
	symbol = TextDatumGetCString(
		SysCacheGetAttr(PROCOID, tuple, Anum_pg_proc_prosrc, &isnull));
	if (strcmp(symbol, "diskconn_capture") == 0)
		found->capture_function = function;
	else if (strcmp(symbol, "diskconn_queued") == 0)
		found->queued_function = function;
	else if (strcmp(symbol, "diskconn_definition") == 0)
		found->definition_function = function;
	else if (strcmp(symbol, "diskconn_changed") == 0)
		found->changed_function = function;
	else if (strcmp(symbol, "diskconn_tracker") == 0)
		found->tracker_function = function;
	pfree(symbol);
	ReleaseSysCache(tuple);
}

static bool
is_log(Oid relid)
{
	static const Oid types[] = {INT8OID, OIDOID,  OIDOID,   INT4OID,   INT4OID,
								INT2OID, CHAROID, BYTEAOID, InvalidOid};

	if (get_rel_relkind(relid) != RELKIND_MATVIEW)
		return false;
	for (size_t i = 0; i < lengthof(types); i++)
	{
		if (get_atttype(relid, (AttrNumber) (i + 1)) != types[i])
			return false;
	}
	return true;
}

/* The name that the first missing object is installed under, or NULL. */
static const char *
first_missing(const ExtensionObjects *found)
{
	if (!OidIsValid(found->capture_function))
		return "dc_capture";
	if (!OidIsValid(found->queued_function))
		return "dc_queued";
	if (!OidIsValid(found->definition_function))
		return "dc_definition";
	return OidIsValid(found->log) ? NULL : "dc_log";
}

static ExtensionObjects
search_members(void)
{
	Oid extension = get_extension_oid("diskconn", true);
	Relation catalog = table_open(DependRelationId, AccessShareLock);
	ExtensionObjects found = {0};
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(ExtensionRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(extension));
	scan = systable_beginscan(catalog, DependReferenceIndexId, true, NULL, 2, keys);
	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		Form_pg_depend member = (Form_pg_depend) GETSTRUCT(tuple);

		if (member->deptype != DEPENDENCY_EXTENSION)
			continue;
		if (member->classid == ProcedureRelationId)
			recognize_function(&found, member->objid);
		else if (member->classid == RelationRelationId && is_log(member->objid))
			found.log = member->objid;
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return found;
}

/* What is found while the catalogs change will do, but only for this once. */
static void
load_objects(void)
{
	uint64 messages = SharedInvalidMessageCounter;

	objects = search_members();
	objects_valid =
		messages == SharedInvalidMessageCounter && first_missing(&objects) == NULL;
}

bool
extension_is_installed(void)
{
	if (!objects_valid)
		load_objects();
	return first_missing(&objects) == NULL;
}

const ExtensionObjects *
extension_objects(void)
{
	if (!extension_is_installed())
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("object \"%s\" of extension diskconn is missing",
					   first_missing(&objects)),
				errhint("If it was taken out of the extension, add it again."));
	return &objects;
}

/* The functions come and go only when the log changes, so watching that is enough. */
void
extension_objects_invalidate(Oid relid)
{
	if (!OidIsValid(relid) || relid == objects.log)
		objects_valid = false;
}
