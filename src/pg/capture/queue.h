/*
 * queue.h
 *	  Changes that are made but not captured yet.
 */
#ifndef DISKCONN_PG_QUEUE_H
#define DISKCONN_PG_QUEUE_H

/* Advances whenever a snapshot that has been asked about may have changed meaning. */
extern uint64 own_clock;

extern void queue_note_fired(void);
extern bool queue_hides_changes(CommandId curcid);
extern CommandId queue_effective_command(CommandId curcid);
extern void queue_at_subabort(SubTransactionId subxact);
extern void queue_at_end_of_xact(void);

#endif
