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

#include "group.h"

DcBytes
group_from_datum(const Definition *definition, Datum value)
{
	const TypeCacheEntry *type = definition->group_type;

	if (type->typbyval)
		return (DcBytes){memcpy(palloc(sizeof(Datum)), &value, sizeof(Datum)),
						 sizeof(Datum)};
	if (type->typlen == -1)
		value = PointerGetDatum(PG_DETOAST_DATUM(value));
	return (DcBytes){DatumGetPointer(value), datumGetSize(value, false, type->typlen)};
}

static Datum
group_to_datum(const Definition *definition, DcBytes group)
{
	Datum value = PointerGetDatum(group.data);

	if (definition->group_type->typbyval)
		memcpy(&value, group.data, sizeof(Datum));
	return value;
}

uint32
group_hash(const Definition *definition, DcBytes group)
{
	return DatumGetUInt32(FunctionCall1Coll(&definition->group_type->hash_proc_finfo,
											definition->columns[ROLE_GROUP].collation,
											group_to_datum(definition, group)));
}

/* Values can be equal and differ in their bytes, as the numerics 1.0 and 1.00 do. */
bool
groups_equal(const Definition *definition, DcBytes a, DcBytes b)
{
	return DatumGetBool(FunctionCall2Coll(&definition->group_type->eq_opr_finfo,
										  definition->columns[ROLE_GROUP].collation,
										  group_to_datum(definition, a),
										  group_to_datum(definition, b)));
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
group_lock_row_types(const Definition *definition)
{
	return lock_row_types(NIL, definition->columns[ROLE_GROUP].base_type);
}
