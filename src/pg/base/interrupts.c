/*
 * interrupts.c
 *	  Noticing, in the middle of long work, that it is time to stop.
 *
 * No signal tells the background worker that someone waits for its locks, so it has to
 * look.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "pg/base/interrupts.h"

void (*interrupt_hook)(void);

bool
interrupt_is_pending(void)
{
	if (interrupt_hook != NULL)
		interrupt_hook();
	return INTERRUPTS_PENDING_CONDITION();
}

void
poll_interrupts(void)
{
	if (interrupt_is_pending())
		CHECK_FOR_INTERRUPTS();
}
