/*
 * policy.c
 *	  Whether row security hides anything from a role.
 *
 * Tables often have policies only to limit who writes, and let all read with USING (true).
 * That is the one condition that we take to hide nothing.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_policy.h"
#include "nodes/primnodes.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "pg/base/compat.h"
#include "pg/catalog/policy.h"

static bool
applies_to_reader(HeapTuple tuple, TupleDesc descriptor, Oid role)
{
	char command = ((Form_pg_policy) GETSTRUCT(tuple))->polcmd;
	bool isnull;
	ArrayType *roles = DatumGetArrayTypeP(
		heap_getattr(tuple, Anum_pg_policy_polroles, descriptor, &isnull));

	if (command != '*' && command != ACL_SELECT_CHR)
		return false;
	for (int i = 0; i < ARR_DIMS(roles)[0]; i++)
	{
		Oid named = ((const Oid *) ARR_DATA_PTR(roles))[i];

		if (named == ACL_ID_PUBLIC || has_privs_of_role(role, named))
			return true;
	}
	return false;
}

static bool
is_true(Datum stored)
{
	const Const *condition = stringToNode(TextDatumGetCString(stored));

	return IsA(condition, Const) && !condition->constisnull &&
		   DatumGetBool(condition->constvalue);
}

bool
policies_hide_rows(Oid table, Oid role)
{
	bool permitted = false;
	bool restricted = false;
	Relation catalog;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	if (check_enable_rls(table, role, true) != RLS_ENABLED)
		return false;
	catalog = table_open(PolicyRelationId, AccessShareLock);
	ScanKeyInit(&key, Anum_pg_policy_polrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(table));
	scan =
		systable_beginscan(catalog, PolicyPolrelidPolnameIndexId, true, NULL, 1, &key);
	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		bool isnull;
		Datum condition = heap_getattr(tuple, Anum_pg_policy_polqual,
									   RelationGetDescr(catalog), &isnull);

		if (isnull || !applies_to_reader(tuple, RelationGetDescr(catalog), role))
			continue;
		if (((Form_pg_policy) GETSTRUCT(tuple))->polpermissive)
			permitted |= is_true(condition);
		else
			restricted |= !is_true(condition);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return restricted || !permitted;
}
