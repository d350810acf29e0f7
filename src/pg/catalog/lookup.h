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

extern TriggerRow *trigger_by_oid(Oid oid, Snapshot snapshot);
extern bool trigger_may_exist(Oid oid);
extern TriggerRow *find_capture_trigger(Oid relid, Oid parent);
extern List *find_definition_triggers(Oid relid);
extern List *triggers_calling(Oid function);
extern List *indexed_tables(void);

extern char *relation_label(Oid relid);
extern void lock_existing_table(Oid table, LOCKMODE mode);

#endif
