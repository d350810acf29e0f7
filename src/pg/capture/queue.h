/*
 * queue.h
 *	  The capture trigger of 0.1.0, which hears of changes when their statement ends.
 */
#ifndef DISKCONN_PG_QUEUE_H
#define DISKCONN_PG_QUEUE_H

/* Whether a snapshot with this command id may see changes that are still queued. */
extern bool queue_hides_changes(CommandId curcid);

/* Forgets the events of an aborted subtransaction. */
extern void queue_at_subabort(SubTransactionId subxact);

/* Forgets all events. */
extern void queue_at_end_of_xact(void);

#endif
