/*
 * interrupts.h
 *	  Noticing, in the middle of long work, that it is time to stop.
 */
#ifndef DISKCONN_PG_INTERRUPTS_H
#define DISKCONN_PG_INTERRUPTS_H

/* If set, looks for a reason of this process's own to cancel what it is doing. */
extern void (*interrupt_hook)(void);

/* Whether CHECK_FOR_INTERRUPTS() has anything to do, the hook having had its say. */
extern bool interrupt_is_pending(void);

/* CHECK_FOR_INTERRUPTS(), after the hook. */
extern void poll_interrupts(void);

#endif
