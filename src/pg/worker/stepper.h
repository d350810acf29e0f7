/*
 * stepper.h
 *	  Taking the tracker's steps when they are due.
 */
#ifndef DISKCONN_PG_STEPPER_H
#define DISKCONN_PG_STEPPER_H

#include "datatype/timestamp.h"

#include "pg/memory/wakeup.h"

/*
 * Takes the steps that are due for the changed tables, for any that were put off, and
 * when looking, for all.  Returns whether it took any.
 */
extern bool stepper_run(TableMask changed, bool looking);

/* When a step that has been put off is next due, or 0 if none has. */
extern TimestampTz stepper_next_due(void);

/* Whether any table takes steps by itself. */
extern bool stepper_has_tables(void);

/* Whether a step may yet be needed that nobody will call us for. */
extern bool stepper_must_stay(void);

#endif
