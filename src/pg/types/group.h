/*
 * group.h
 *	  Groups, between SQL values and the engine's form.
 */
#ifndef DISKCONN_GROUP_H
#define DISKCONN_GROUP_H

#include "definition.h"

/* The result may point into the value, or into the current memory context. */
extern DcBytes group_from_datum(const Definition *definition, Datum value);

/* These two run the type's own functions.  The bytes are aligned to 8. */
extern uint32 group_hash(const Definition *definition, DcBytes group);
extern bool groups_equal(const Definition *definition, DcBytes a, DcBytes b);

/*
 * The relations of the composite types in the group's type, at any depth.  It locks
 * them against ALTER TYPE, which would change how groups hash and compare.
 */
extern List *group_lock_row_types(const Definition *definition);

#endif
