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
static bool objects_doubtful; /* all caches have been reset since they were found */
static TransactionId objects_version;

/* Returns the schema, and sets the transaction that last changed the extension's row. */
static Oid
read_extension(const char *extension, TransactionId *version)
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
	*version = InvalidTransactionId;
	if (HeapTupleIsValid(tuple))
	{
		schema = ((Form_pg_extension) GETSTRUCT(tuple))->extnamespace;
		*version = HeapTupleHeaderGetRawXmin(tuple->t_data);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return schema;
}

Oid
extension_schema(const char *extension)
{
	TransactionId version;

	return read_extension(extension, &version);
}

const char *
function_symbol(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	bool isnull;
	char *symbol;

	if (!HeapTupleIsValid(tuple))
		return "";
	symbol = TextDatumGetCString(
		SysCacheGetAttr(PROCOID, tuple, Anum_pg_proc_prosrc, &isnull));
	ReleaseSysCache(tuple);
	return symbol;
}

static void
recognize_function(ExtensionObjects *found, Oid function)
{
	const struct
	{
		const char *symbol;
		Oid *place;
	} known[] = {{"diskconn_capture", &found->capture_function},
				 {"diskconn_queued", &found->queued_function},
				 {"diskconn_definition", &found->definition_function},
				 {"diskconn_changed", &found->changed_function},
				 {"diskconn_tracker", &found->tracker_function},
				 {"diskconn_connected_keys", &found->connected_keys_function},
				 {"diskconn_member_array_bigint", &found->member_array_functions[0]},
				 {"diskconn_member_array_uuid", &found->member_array_functions[1]},
				 {"diskconn_member_array_text", &found->member_array_functions[2]},
				 {"diskconn_members_bigint", &found->members_functions[0]},
				 {"diskconn_members_uuid", &found->members_functions[1]},
				 {"diskconn_members_text", &found->members_functions[2]}};
	const char *symbol = function_symbol(function);

	for (size_t i = 0; i < lengthof(known); i++)
	{
		if (strcmp(symbol, known[i].symbol) == 0)
			*known[i].place = function;
	}
	if (strcmp(symbol, "diskconn_connected_bigint") == 0 &&
		get_func_nargs(function) == 3)
		found->connected_function = function;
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

List *
find_dependents(Oid catalog, Oid object, Oid dependent_catalog, char how)
{
	Relation depend = table_open(DependRelationId, AccessShareLock);
	List *found = NIL;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(catalog));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(object));
	scan = systable_beginscan(depend, DependReferenceIndexId, true, NULL, 2, keys);
	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		Form_pg_depend row = (Form_pg_depend) GETSTRUCT(tuple);

		if (row->classid == dependent_catalog && (how == 0 || row->deptype == how))
			found = lappend_oid(found, row->objid);
	}
	systable_endscan(scan);
	table_close(depend, AccessShareLock);
	return found;
}

static List *
find_extension_members(Oid catalog)
{
	return find_dependents(ExtensionRelationId, get_extension_oid("diskconn", true),
						   catalog, DEPENDENCY_EXTENSION);
}

List *
extension_functions(void)
{
	return find_extension_members(ProcedureRelationId);
}

static ExtensionObjects
search_members(void)
{
	ExtensionObjects found = {0};
	ListCell *cell;

	foreach(cell, extension_functions())
		recognize_function(&found, lfirst_oid(cell));
	foreach(cell, find_extension_members(RelationRelationId))
	{
		if (is_log(lfirst_oid(cell)))
			found.log = lfirst_oid(cell);
	}
	return found;
}

/* What is found while the catalogs change will do, but only for this once. */
static void
load_objects(void)
{
	uint64 messages = SharedInvalidMessageCounter;

	(void) read_extension("diskconn", &objects_version);
	objects = search_members();
	objects_doubtful = false;
	objects_valid =
		messages == SharedInvalidMessageCounter && first_missing(&objects) == NULL;
}

bool
extension_is_installed(void)
{
	TransactionId version;

	if (objects_valid && objects_doubtful)
	{
		(void) read_extension("diskconn", &version);
		objects_valid &= version == objects_version;
		objects_doubtful = false;
	}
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

/*
 * The functions come and go only when the log changes, so watching that is enough.  If a
 * reset has hidden that, the extension's own row has changed too.
 */
void
extension_objects_invalidate(Oid relid)
{
	if (!OidIsValid(relid))
		objects_doubtful = true;
	else if (relid == objects.log)
		objects_valid = false;
}
