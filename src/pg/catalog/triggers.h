/*
 * triggers.h
 *	  Making, mending and dropping the triggers that are an index.
 */
#ifndef DISKCONN_PG_TRIGGERS_H
#define DISKCONN_PG_TRIGGERS_H

#include "nodes/parsenodes.h"

#include "pg/catalog/definition.h"

/* Makes an index's triggers.  The caller has locked the members against writers. */
extern void triggers_create(const Definition *definition, List *members);

/*
 * Stores new options for the same columns.  CREATE OR REPLACE TRIGGER would need a
 * privilege that a writer lacks, and a lock that it would deadlock on.
 */
extern void triggers_rewrite_definition(const Definition *definition);

/* Makes a trigger and its clones fire whatever session_replication_role says. */
extern void trigger_enable_always(const TriggerRow *trigger);

/*
 * Brings back capture triggers that were dropped or disabled, and replaces that of
 * 0.1.0.  Locks writers out only if so.
 */
extern void triggers_repair(Oid table);

/* Drops whichever of an index's triggers exist, and says whether one did. */
extern bool triggers_drop(Oid table);

/* Moves the capture triggers of a view that has been replaced to its present members. */
extern void triggers_follow_view(Oid view, List *members);

/* Drops the capture triggers that partitions have kept although they were detached. */
extern void triggers_drop_detached(void);

/* A relation's qualified name, for a statement. */
extern RangeVar *relation_range_var(Oid relid);

/* The event bit of TRUNCATE, or none for a view. */
extern int16 truncate_event(Oid relid);

/* A name of ours, after a relation's, that no member's trigger has. */
extern char *trigger_choose_name(Oid named_after, List *members, const char *label);

/* Makes a trigger, filling in the statement's table and function.  When may be NULL. */
extern void trigger_create(CreateTrigStmt *statement, Oid table, Oid function,
						   Node *when, char enabled);

/* Drops a trigger, unless it is NULL, and says whether it did. */
extern bool trigger_drop(const TriggerRow *trigger);

#endif
