/*
 * lookup.h
 *	  Finding our triggers in the system catalogs.
 */
#ifndef DISKCONN_PG_LOOKUP_H
#define DISKCONN_PG_LOOKUP_H

#include "nodes/nodes.h"
#include "nodes/pg_list.h"
#include "storage/lockdefs.h"
#include "utils/snapshot.h"

#include "pg/base/extension.h"

/* The ways in which a trigger can capture changes; see triggers.c. */
typedef enum CaptureForm
{
	CAPTURE_INSERT,
	CAPTURE_UPDATE,
	CAPTURE_DELETE,
	CAPTURE_QUEUED, /* all three, when the statement ends, as 0.1.0 did */
	NOT_A_CAPTURE
} CaptureForm;

/* What we need of a pg_trigger row. */
typedef struct TriggerRow
{
	Oid oid;
	Oid relation;
	Oid parent;     /* the trigger that this one is a clone of */
	Oid referenced; /* the FROM relation of a constraint trigger */
	Oid function;
	NameData name;
	char enabled;
	CaptureForm form;
	Oid target; /* whose index it captures for, unless it is CAPTURE_QUEUED */
	TransactionId xmin;
	uint64 version; /* a hash that differs between the versions of the row */
	List *columns;  /* attribute numbers */
	List *arguments;
} TriggerRow;

/* A trigger as the snapshot sees it, or as it is now if that is NULL; or NULL. */
extern TriggerRow *trigger_by_oid(Oid oid, Snapshot snapshot);

/* False only if the trigger is gone for good, or dropped by this transaction. */
extern bool trigger_may_exist(Oid oid);

/*
 * The trigger whose OID stands for the relation in an index's log: the one for INSERT,
 * or 0.1.0's.  That is its clone of parent, or if that is invalid, its own for the index of
 * a table or view; or NULL.
 */
extern TriggerRow *find_capture_trigger(Oid relid, Oid parent, Oid table);

/* The relation's triggers that call dc_changed() for the index of a table. */
extern List *find_change_triggers(Oid relid, Oid table);

/* Some view of the table that has an index, or InvalidOid. */
extern Oid find_indexed_view(Oid table);

/* The sum of the versions of some of a relation's triggers, as a snapshot sees them. */
extern uint64 sum_trigger_versions(Oid relid, List *triggers, Snapshot snapshot);

/* The WHEN condition of a trigger of this form. */
extern Node *make_capture_condition(CaptureForm form, Oid table);

/* The TRIGGER_TYPE bits of the events that it captures. */
extern int16 capture_events(CaptureForm form);

/* The relation's definition triggers: one if it is indexed, or more if made by hand. */
extern List *find_definition_triggers(Oid relid);

/* The TriggerRows of the whole database that call a function. */
extern List *triggers_calling(Oid function);

/* The OIDs of the indexed tables, ascending, but for other sessions' temporary ones. */
extern List *indexed_tables(void);

/* The relation's name as a hint's SQL must spell it: quoted, qualified if need be. */
extern char *relation_label(Oid relid);

/* The same for a statement of ours, and so always qualified. */
extern char *qualified_name(Oid relid);

/* Locks a table, and fails unless it then exists: a regclass can hold any number. */
extern void lock_existing_table(Oid table, LOCKMODE mode);

#endif
