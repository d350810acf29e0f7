/*
 * group.h
 *	  Groups, between SQL values and the engine's form.
 */
#ifndef DISKCONN_PG_GROUP_H
#define DISKCONN_PG_GROUP_H

#include "nodes/pg_list.h"
#include "utils/typcache.h"

#include "engine/engine.h"

typedef struct GroupType
{
	TypeCacheEntry *type;
	Oid collation;
} GroupType;

/* False if values of this type, which is no domain, cannot be hashed and compared. */
extern bool group_type_lookup(Oid base_type, Oid collation, GroupType *result);

/* The result may point into the value, or into the current memory context. */
extern DcBytes group_from_datum(const GroupType *type, Datum value);

/* A group as its type would print it, which means the same on another server. */
extern char *group_to_cstring(const GroupType *type, DcBytes group);

/* The reverse, ready for an engine. */
extern DcGroup group_from_cstring(const GroupType *type, char *text);

/* The type's own hash of a group, whose bytes are aligned to 8. */
extern uint32 group_hash(const GroupType *type, DcBytes group);

/* Whether the type's = holds between two groups. */
extern bool groups_equal(const GroupType *type, DcBytes a, DcBytes b);

/*
 * The relations of the composite types in the group's type, at any depth.  It locks
 * them against ALTER TYPE, which would change how groups hash and compare.
 */
extern List *group_lock_row_types(const GroupType *type);

#endif
