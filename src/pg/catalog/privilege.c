/*
 * privilege.c
 *	  Who may ask an index, and who may manage it.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/sysattr.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_class.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/base/compat.h"
#include "pg/catalog/policy.h"
#include "pg/catalog/privilege.h"
#include "pg/catalog/view.h"

static bool
may_select_columns(const Definition *definition)
{
	if (pg_class_aclcheck(definition->table, GetUserId(), ACL_SELECT) == ACLCHECK_OK)
		return true;
	for (ColumnRole role = 0; role < NUM_ROLES; role++)
	{
		if (definition_has(definition, role) &&
			pg_attribute_aclcheck(definition->table, definition->columns[role].attnum,
								  GetUserId(), ACL_SELECT) != ACLCHECK_OK)
			return false;
	}
	return true;
}

/* Whose rights a SELECT would read the base table with. */
static Oid
base_reader(const Definition *definition)
{
	return definition_is_of_view(definition) && !definition->security_invoker
			   ? relation_owner(definition->table)
			   : GetUserId();
}

static bool
may_select_base(const Definition *definition)
{
	Oid reader = base_reader(definition);
	Bitmapset *inputs;
	View view;

	if (!definition_is_of_view(definition) ||
		pg_class_aclcheck(definition->base, reader, ACL_SELECT) == ACLCHECK_OK)
		return true;
	view = view_load(definition->table);
	inputs = view_inputs(&view);
	for (int i = bms_next_member(inputs, -1); i >= 0; i = bms_next_member(inputs, i))
	{
		if (pg_attribute_aclcheck(definition->base,
								  (AttrNumber) (i + FirstLowInvalidHeapAttributeNumber),
								  reader, ACL_SELECT) != ACLCHECK_OK)
			return false;
	}
	return inputs != NULL;
}

/* A function of the view that a SELECT on it could not call, or InvalidOid. */
static Oid
find_forbidden_function(const Definition *definition)
{
	ListCell *cell;

	foreach(cell, definition->has_granted_functions
					  ? view_load(definition->table).granted_functions
					  : NIL)
	{
		if (!may_execute(lfirst_oid(cell)))
			return lfirst_oid(cell);
	}
	return InvalidOid;
}

static bool
row_security_applies(const Definition *definition)
{
	return policies_hide_rows(definition->base, base_reader(definition));
}

bool
may_query(const Definition *definition)
{
	return may_select_columns(definition) && may_select_base(definition) &&
		   !OidIsValid(find_forbidden_function(definition)) &&
		   !row_security_applies(definition);
}

void
check_may_query(const Definition *definition)
{
	if (!may_select_columns(definition))
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg("permission denied for %s %s", relation_noun(definition->table),
				   get_rel_name(definition->table)),
			errhint("Asking a diskconn index needs SELECT on each indexed column."));
	if (!may_select_base(definition))
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, get_rel_name(definition->base));
	if (OidIsValid(find_forbidden_function(definition)))
		check_may_execute(find_forbidden_function(definition));
	if (row_security_applies(definition))
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg(
				"row-level security forbids asking the diskconn index on table \"%s\"",
				get_rel_name(definition->table)),
			errdetail("Its answers would reveal rows that the policies hide."),
			errhint(
				"Ask as a role that bypasses the policies, for instance through a SECURITY DEFINER function."));
}

bool
may_execute(Oid function)
{
	return object_aclcheck(ProcedureRelationId, function, GetUserId(), ACL_EXECUTE) ==
		   ACLCHECK_OK;
}

void
check_may_execute(Oid function)
{
	if (!may_execute(function))
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(function));
}

static void
check_owner(Oid table)
{
	if (!object_ownercheck(RelationRelationId, table, GetUserId()))
		aclcheck_error(ACLCHECK_NOT_OWNER, get_relkind_objtype(get_rel_relkind(table)),
					   get_rel_name(table));
}

/* Checks first, so that nobody else can queue a strong lock and hold up the table. */
void
lock_as_owner(Oid table, LOCKMODE mode)
{
	check_owner(table);
	lock_existing_table(table, mode);
	check_owner(table);
	check_owner(base_table(table));
}

Oid
relation_owner(Oid relid)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	Oid owner;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for relation %u", relid);
	owner = ((Form_pg_class) GETSTRUCT(tuple))->relowner;
	ReleaseSysCache(tuple);
	return owner;
}

RoleSwitch
become_owner(Oid table, bool may_stay)
{
	Oid owner = relation_owner(table);
	RoleSwitch previous;

	GetUserIdAndSecContext(&previous.user, &previous.context);
	SetUserIdAndSecContext(
		owner,
		previous.context | SECURITY_LOCAL_USERID_CHANGE |
			(may_stay && previous.user == owner ? 0 : SECURITY_RESTRICTED_OPERATION));
	previous.settings = NewGUCNestLevel();
	return previous;
}

void
restore_role(const RoleSwitch *previous)
{
	if (!OidIsValid(previous->user))
		return;
	AtEOXact_GUC(false, previous->settings);
	SetUserIdAndSecContext(previous->user, previous->context);
}
