/*
 * clock.h
 *	  When what this transaction sees of its own changes has changed.
 */
#ifndef DISKCONN_PG_CLOCK_H
#define DISKCONN_PG_CLOCK_H

/* Advances whenever a snapshot that has been asked about may have changed meaning. */
extern uint64 own_clock;

/* Notes that a command, no earlier than this one, has changed an indexed table. */
extern void clock_note_change(CommandId command);

/*
 * From now on, own_clock advances if a snapshot with this command id comes to see more.
 */
extern void clock_note_reader(CommandId curcid);

/* The lowest command id that sees the same changes to indexed tables. */
extern CommandId clock_effective_command(CommandId curcid);

/* Advances the clock if the aborted subtransaction had changed anything. */
extern void clock_at_subabort(SubTransactionId subxact);

/* Forgets the transaction's changes and readers. */
extern void clock_at_end_of_xact(void);

#endif
