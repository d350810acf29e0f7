/*
 * lookup.h
 *	  Finding our triggers in the system catalogs.
 */
#ifndef DISKCONN_PG_LOOKUP_H
#define DISKCONN_PG_LOOKUP_H

#include "nodes/pg_list.h"
#include "storage/itemptr.h"
#include "storage/lockdefs.h"
#include "utils/snapshot.h"

#include "pg/base/extension.h"

/* What we need of a pg_trigger row. */
typedef struct TriggerRow
{
	Oid oid;
	Oid relation;
	Oid parent; /* the trigger that this one is a clone of */
	Oid function;
	NameData name;
	char enabled;
	bool captures; /* has exactly the form of a capture trigger */
	TransactionId xmin;
	ItemPointerData tid;
	List *columns; /* attribute numbers */
	List *arguments;
} TriggerRow;

/* A trigger as the snapshot sees it, or as it is now if that is NULL; or NULL. */
extern TriggerRow *trigger_by_oid(Oid oid, Snapshot snapshot);

/* False only if the trigger is gone for good, or dropped by this transaction. */
extern bool trigger_may_exist(Oid oid);

/* The relation's clone of parent, or its own capture trigger if that is invalid. */
extern TriggerRow *find_capture_trigger(Oid relid, Oid parent);

/* The relation's definition triggers: one if it is indexed, or more if made by hand. */
extern List *find_definition_triggers(Oid relid);

/* The TriggerRows of the whole database that call a function. */
extern List *triggers_calling(Oid function);

/* The OIDs of the indexed tables, ascending, but for other sessions' temporary ones. */
extern List *indexed_tables(void);

/* The relation's name as a hint's SQL must spell it: quoted, qualified if need be. */
extern char *relation_label(Oid relid);

/* Locks a table, and fails unless it then exists: a regclass can hold any number. */
extern void lock_existing_table(Oid table, LOCKMODE mode);

#endif
