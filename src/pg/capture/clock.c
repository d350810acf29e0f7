/*
 * clock.c
 *	  When what this transaction sees of its own changes has changed.
 *
 * A snapshot sees the changes of earlier commands.  Mostly those are over, so it sees
 * the same for as long as it lasts.  But one that a trigger or a volatile function
 * takes in the middle of a statement also sees the rows that the statement changes
 * later.
 */
#include "postgres.h"

#include "access/xact.h"

#include "pg/capture/clock.h"

uint64 own_clock;

static SubTransactionId last_subxact;  /* the highest that has changed something */
static CommandId end_of_changes;       /* all changes are by earlier commands */
static CommandId latest_reader_curcid; /* the highest that has been asked about */

void
clock_note_change(CommandId command)
{
	last_subxact = Max(last_subxact, GetCurrentSubTransactionId());
	end_of_changes = GetCurrentCommandId(false) + 1;
	if (command < latest_reader_curcid)
		own_clock++;
}

void
clock_note_reader(CommandId curcid)
{
	latest_reader_curcid = Max(latest_reader_curcid, curcid);
}

CommandId
clock_effective_command(CommandId curcid)
{
	return Min(curcid, end_of_changes);
}

/* Ids only grow, so everything from this one up was inside the subtransaction. */
void
clock_at_subabort(SubTransactionId subxact)
{
	if (last_subxact >= subxact)
		own_clock++;
}

void
clock_at_end_of_xact(void)
{
	last_subxact = InvalidSubTransactionId;
	end_of_changes = FirstCommandId;
	latest_reader_curcid = FirstCommandId;
}
