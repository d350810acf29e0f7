/*
 * queue.c
 *	  The capture trigger of 0.1.0, which hears of changes when their statement ends.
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
#include "commands/trigger.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/capture/clock.h"
#include "pg/capture/queue.h"
#include "pg/capture/record.h"

/* Events fire in the subtransaction that queued them, or vanish with it. */
typedef struct QueueLevel
{
	SubTransactionId subxact;
	int64 events;
	CommandId first_command; /* no event's command is earlier */
	struct QueueLevel *next;
} QueueLevel;

static QueueLevel *levels; /* only those with events */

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

	clock_note_change(command);
	PG_RETURN_BOOL(true);
}

PG_FUNCTION_INFO_V1(diskconn_capture);

Datum
diskconn_capture(PG_FUNCTION_ARGS)
{
	const TriggerData *data = (TriggerData *) fcinfo->context;
	QueueLevel **link;
	RowChange change;

	if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_FOR_ROW(data->tg_event))
		report_capture_misuse("dc_capture");
	change = (RowChange){.relation = data->tg_relation};
	if (TRIGGER_FIRED_BY_INSERT(data->tg_event))
		change.after = data->tg_trigslot;
	else
		change.before = data->tg_trigslot;
	if (TRIGGER_FIRED_BY_UPDATE(data->tg_event))
		change.after = data->tg_newslot;
	record_change((CaptureKey){.trigger = data->tg_trigger->tgoid}, &change);

	link = find_level(GetCurrentSubTransactionId());
	if (*link != NULL && --(*link)->events == 0)
		remove_level(link);
	return PointerGetDatum(NULL);
}

bool
queue_hides_changes(CommandId curcid)
{
	for (const QueueLevel *level = levels; level != NULL; level = level->next)
	{
		if (level->first_command < curcid)
			return true;
	}
	return false;
}

/* Ids only grow, so everything from this one up was inside the subtransaction. */
void
queue_at_subabort(SubTransactionId subxact)
{
	QueueLevel **link = &levels;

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
}
