/*
 * serializable.h
 *	  Finding the conflicts that a scan of the table would.
 *
 * All of this does nothing below SERIALIZABLE.
 */
#ifndef DISKCONN_PG_SERIALIZABLE_H
#define DISKCONN_PG_SERIALIZABLE_H

#include "pg/catalog/definition.h"
#include "pg/log/log.h"

/* Records that the snapshot, whose moment this is, has read the whole table. */
extern void serializable_note_read(const Definition *definition, List *leaves,
								   const LogFilter *filter, Snapshot snapshot,
								   const Moment *moment);

/* Records that a row of this table or partition has changed in an indexed column. */
extern void serializable_note_write(Oid relid);

/* To be called once the transaction's changes are in the log. */
extern void serializable_check_writes(void);

/* Forgets the relations that only an aborted subtransaction has written. */
extern void serializable_at_subabort(SubTransactionId subxact);

/* Forgets all writes. */
extern void serializable_at_end_of_xact(void);

#endif
