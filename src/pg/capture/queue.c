/*
 * queue.c
 *	  Changes that are made but not captured yet.
 *
 * An AFTER trigger fires when its statement ends, but a volatile function or another
 * trigger can look at the table before then.  The server will say whether some event is
 * queued, but not whose, and a user's own trigger always finds its own there.  So the
 * capture trigger has the condition WHEN (dc_queued()), which the server evaluates as
 * the row changes.  It counts events in, and the trigger counts them out.
 *
 * The count is not kept by table, and may be too high: it only ever sends a reader to
 * the table, which is slow but right.  So calling dc_queued() by hand harms nobody.
 */
#include "postgres.h"

#include "access/xact.h"
#include "fmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/capture/queue.h"

/* Events fire in the subtransaction that queued them, or vanish with it. */
typedef struct QueueLevel
{
	SubTransactionId subxact;
	int64 events;
	CommandId first_command; /* no event's command is earlier */
	struct QueueLevel *next;
} QueueLevel;

uint64 own_clock;

static QueueLevel *levels;             /* only those with events */
static SubTransactionId last_subxact;  /* the highest that has queued one */
static CommandId end_of_changes;       /* all changes are by earlier commands */
static CommandId latest_reader_curcid; /* the highest that has been asked about */

static QueueLevel **
find_level(SubTransactionId subxact)
{
	QueueLevel **link = &levels;

	while (*link != NULL && (*link)->subxact != subxact)
		link = &(*link)->next;
	return link;
}

static void
remove_level(QueueLevel **link)
{
	QueueLevel *level = *link;

	*link = level->next;
	pfree(level);
}

PG_FUNCTION_INFO_V1(diskconn_queued);

Datum
diskconn_queued(PG_FUNCTION_ARGS)
{
	/* The changing command began between its snapshot and now. */
	CommandId command = ActiveSnapshotSet() ? GetActiveSnapshot()->curcid : 0;
	SubTransactionId subxact = GetCurrentSubTransactionId();
	QueueLevel **link = find_level(subxact);

	if (*link == NULL)
	{
		*link = MemoryContextAlloc(TopTransactionContext, sizeof(QueueLevel));
		**link = (QueueLevel){.subxact = subxact, .first_command = command};
	}
	(*link)->events++;
	(*link)->first_command = Min((*link)->first_command, command);

	last_subxact = Max(last_subxact, subxact);
	end_of_changes = GetCurrentCommandId(false) + 1;
	if (command < latest_reader_curcid)
		own_clock++;
	PG_RETURN_BOOL(true);
}

void
queue_note_fired(void)
{
	QueueLevel **link = find_level(GetCurrentSubTransactionId());

	if (*link != NULL && --(*link)->events == 0)
		remove_level(link);
}

bool
queue_hides_changes(CommandId curcid)
{
	latest_reader_curcid = Max(latest_reader_curcid, curcid);
	for (const QueueLevel *level = levels; level != NULL; level = level->next)
	{
		if (level->first_command < curcid)
			return true;
	}
	return false;
}

CommandId
queue_effective_command(CommandId curcid)
{
	return Min(curcid, end_of_changes);
}

/* Ids only grow, so everything from this one up was inside the subtransaction. */
void
queue_at_subabort(SubTransactionId subxact)
{
	QueueLevel **link = &levels;

	if (last_subxact < subxact)
		return;
	own_clock++;
	while (*link != NULL)
	{
		if ((*link)->subxact >= subxact)
			remove_level(link);
		else
			link = &(*link)->next;
	}
}

void
queue_at_end_of_xact(void)
{
	levels = NULL;
	last_subxact = InvalidSubTransactionId;
	end_of_changes = FirstCommandId;
	latest_reader_curcid = FirstCommandId;
}
