/*
 * record.h
 *	  Recording a changed row in its index's journal.
 */
#ifndef DISKCONN_PG_RECORD_H
#define DISKCONN_PG_RECORD_H

#include "executor/tuptable.h"
#include "fmgr.h"
#include "utils/relcache.h"

/*
 * Whom a change is recorded for: by the first two, or for 0.1.0's trigger, by the last.
 */
typedef struct CaptureKey
{
	Oid table;    /* whose index it is */
	Oid relation; /* that table, or the partition that changed */
	Oid trigger;
} CaptureKey;

/* A slot is NULL if the event has no such row, and both are if they cannot be read. */
typedef struct RowChange
{
	Relation relation;
	TupleTableSlot *before;
	TupleTableSlot *after;
	FmgrInfo *caller; /* whose fn_extra may hold what lasts for the statement */
} RowChange;

/* Fails if the new row has a bad value. */
extern void record_change(CaptureKey key, const RowChange *change);

/* The relcache callback: forgets what it knew of the relation's triggers. */
extern void capture_invalidate(Oid relid);

/* The error for a function of ours that something else than our triggers has called. */
extern _Noreturn void report_capture_misuse(const char *function);

#endif
