/*
 * group.c
 *	  Groups, between SQL values and the engine's form.
 *
 * A group's bytes are its Datum, or else what that points to, detoasted.  They mean the
 * same for as long as a table could hold them.  Its hash does not: it changes with a
 * composite type's attributes, and may differ on a standby with another collation
 * library.  So only bytes are logged, and whoever feeds an engine hashes them.
 */
#include "postgres.h"

#include "access/relation.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "pg/types/group.h"

bool
group_type_lookup(Oid base_type, Oid collation, GroupType *result)
{
	result->type = lookup_type_cache(base_type, TYPECACHE_EQ_OPR_FINFO |
													TYPECACHE_HASH_PROC_FINFO);
	result->collation = collation;
	return OidIsValid(result->type->hash_proc) && OidIsValid(result->type->eq_opr);
}

DcBytes
group_from_datum(const GroupType *type, Datum value)
{
	if (type->type->typbyval)
		return (DcBytes){memcpy(palloc(sizeof(Datum)), &value, sizeof(Datum)),
						 sizeof(Datum)};
	if (type->type->typlen == -1)
		value = PointerGetDatum(PG_DETOAST_DATUM(value));
	return (DcBytes){DatumGetPointer(value),
					 datumGetSize(value, false, type->type->typlen)};
}

static Datum
group_to_datum(const GroupType *type, DcBytes group)
{
	Datum value = PointerGetDatum(group.data);

	if (type->type->typbyval)
		memcpy(&value, group.data, sizeof(Datum));
	return value;
}

char *
group_to_cstring(const GroupType *type, DcBytes group)
{
	Oid function;
	bool varlena;

	getTypeOutputInfo(type->type->type_id, &function, &varlena);
	return OidOutputFunctionCall(function, group_to_datum(type, group));
}

DcGroup
group_from_cstring(const GroupType *type, char *text)
{
	Oid function;
	Oid parameter;
	DcBytes value;

	getTypeInputInfo(type->type->type_id, &function, &parameter);
	value = group_from_datum(type, OidInputFunctionCall(function, text, parameter, -1));
	return (DcGroup){value, group_hash(type, value)};
}

uint32
group_hash(const GroupType *type, DcBytes group)
{
	return DatumGetUInt32(FunctionCall1Coll(
		&type->type->hash_proc_finfo, type->collation, group_to_datum(type, group)));
}

/* Values can be equal and differ in their bytes, as the numerics 1.0 and 1.00 do. */
bool
groups_equal(const GroupType *type, DcBytes a, DcBytes b)
{
	return DatumGetBool(FunctionCall2Coll(&type->type->eq_opr_finfo, type->collation,
										  group_to_datum(type, a),
										  group_to_datum(type, b)));
}

static List *
lock_row_types(List *relids, Oid type)
{
	Relation relation;

	if (!OidIsValid(type))
		return relids;
	type = getBaseType(type);
	relids = lock_row_types(relids, get_element_type(type));
	relids = lock_row_types(relids, get_multirange_range(type));
	relids = lock_row_types(relids, get_range_subtype(type));
	if (!type_is_rowtype(type))
		return relids;

	relation = relation_open(get_typ_typrelid(type), AccessShareLock);
	relids = list_append_unique_oid(relids, RelationGetRelid(relation));
	for (int i = 0; i < RelationGetNumberOfAttributes(relation); i++)
		relids = lock_row_types(relids, TupleDescAttr(relation->rd_att, i)->atttypid);
	relation_close(relation, NoLock);
	return relids;
}

List *
group_lock_row_types(const GroupType *type)
{
	return lock_row_types(NIL, type->type != NULL ? type->type->type_id : InvalidOid);
}
