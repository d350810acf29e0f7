/*
 * lineage.h
 *	  Who made the row versions that this transaction has removed.
 */
#ifndef DISKCONN_PG_LINEAGE_H
#define DISKCONN_PG_LINEAGE_H

#include "pg/base/moment.h"

/* Notes that a command has updated or deleted a version that xmin inserted. */
extern void lineage_note_removal(TransactionId xmin, CommandId command);

/* Whether the moment sees the insertion of all that commands before curcid removed. */
extern bool lineage_is_seen(const Moment *moment, CommandId curcid);

/* Forgets all removals. */
extern void lineage_at_end_of_xact(void);

#endif
