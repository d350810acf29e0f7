/*
 * queue.h
 *	  Changes that are made but not captured yet.
 */
#ifndef DISKCONN_PG_QUEUE_H
#define DISKCONN_PG_QUEUE_H

/* Advances whenever a snapshot that has been asked about may have changed meaning. */
extern uint64 own_clock;

/* Counts out one event, whose change is now in the journal. */
extern void queue_note_fired(void);

/*
 * Whether a snapshot with this command id may see changes that are not captured yet.
 * Should it come to see more later, own_clock will advance.
 */
extern bool queue_hides_changes(CommandId curcid);

/* The lowest command id that sees the same changes to indexed tables. */
extern CommandId queue_effective_command(CommandId curcid);

/* Forgets the events of an aborted subtransaction. */
extern void queue_at_subabort(SubTransactionId subxact);

/* Forgets all events. */
extern void queue_at_end_of_xact(void);

#endif
