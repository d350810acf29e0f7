/*
 * step.h
 *	  Taking the tracker's tables from their last state to the present one.
 */
#ifndef DISKCONN_PG_STEP_H
#define DISKCONN_PG_STEP_H

#include "pg/catalog/tracking.h"
#include "pg/serve/table_cache.h"

/*
 * Takes a step, if anything has changed, as the table's owner.  The caller has locked
 * the table.  Returns how many events it wrote.
 */
extern int64 step_take(const Tracking *tracking);

/*
 * Fills or brings up to date the tables of a Tracking that has no triggers yet, with no
 * events, and makes those.  Returns how many clusters there are.
 */
extern int64 step_start(Tracking *tracking);

/*
 * Whether a step under the active snapshot might find something to do.  Writes nothing.
 */
extern bool step_is_due(const Tracking *tracking, IndexedTable *indexed);

/* Hears that a row of one of a table's tracker tables has been written. */
extern void step_note_write(Oid table);

/* Forgets the step, and the writes, that an aborted (sub)transaction was at. */
extern void step_at_abort(SubTransactionId subxact);

/* Forgets the transaction's writes. */
extern void step_at_end_of_xact(void);

#endif
