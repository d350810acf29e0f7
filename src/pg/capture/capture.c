/*
 * capture.c
 *	  The row trigger that feeds the journal.
 *
 * It checks the new row, and notes the old one as removed and the new one as added.  It
 * touches no engine, so writers go on when the index is busy or cannot be loaded.  They
 * wait only for an SRID to be settled; see srid.c.
 *
 * Changes are filed under the OID of the trigger that fired, or of the one that it was
 * cloned from.  A trigger on one table therefore cannot speak for another.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "utils/hsearch.h"
#include "utils/rel.h"

#include "pg/base/compat.h"
#include "pg/capture/capture.h"
#include "pg/capture/journal.h"
#include "pg/capture/lineage.h"
#include "pg/capture/queue.h"
#include "pg/capture/serializable.h"
#include "pg/catalog/srid.h"
#include "pg/log/budget.h"

/* What one capture trigger needs, kept until its relation or the table changes. */
typedef struct Capture
{
	Oid trigger; /* the hash key */
	bool valid;
	Oid relation;
	Oid table;
	LogStream stream;
	bool defined; /* false midway through a restore, or after DROP ... CASCADE */
	Definition definition;
	RowDecoder decoder;
} Capture;

static HTAB *captures;
static uint64 invalidations;

void
capture_invalidate(Oid relid)
{
	HASH_SEQ_STATUS scan;
	Capture *capture;

	invalidations++;
	if (captures == NULL)
		return;
	hash_seq_init(&scan, captures);
	while ((capture = hash_seq_search(&scan)) != NULL)
	{
		if (!OidIsValid(relid) || relid == capture->relation || relid == capture->table)
			capture->valid = false;
	}
}

/* Invalid entries may be in use, so they are removed only on the way in. */
static void
remove_invalid_captures(void)
{
	HASH_SEQ_STATUS scan;
	Capture *capture;

	hash_seq_init(&scan, captures);
	while ((capture = hash_seq_search(&scan)) != NULL)
	{
		if (!capture->valid)
			hash_search(captures, &capture->trigger, HASH_REMOVE, NULL);
	}
}

/* Partitions share their table's budget, which takes a pass over them all to find. */
static int
find_budget(Oid table)
{
	HASH_SEQ_STATUS scan;
	const Capture *capture;

	hash_seq_init(&scan, captures);
	while ((capture = hash_seq_search(&scan)) != NULL)
	{
		if (capture->valid && capture->table == table)
		{
			hash_seq_term(&scan);
			return capture->stream.budget;
		}
	}
	return change_budget(table);
}

static _Noreturn void
report_misuse(void)
{
	ereport(
		ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
		errmsg("dc_capture() can only be called by the trigger of a diskconn index"),
		errhint("Drop this trigger and use dc_create_index()."));
}

static void
load_capture(Capture *capture)
{
	const TriggerRow *trigger = trigger_by_oid(capture->trigger, NULL);

	if (trigger == NULL || !trigger->captures)
		report_misuse();
	capture->relation = trigger->relation;
	while (OidIsValid(trigger->parent))
	{
		trigger = trigger_by_oid(trigger->parent, NULL);
		if (trigger == NULL)
			elog(ERROR, "could not find the parent of trigger %u", capture->trigger);
	}
	capture->table = trigger->relation;
	capture->stream.index_id = trigger->oid;
	capture->stream.budget = find_budget(capture->table);

	/* A damaged index is for its readers to report; writes go on. */
	capture->defined = definition_try_load(capture->table, &capture->definition);
	if (!capture->defined)
		return;
	capture->stream.checksum = capture->definition.checksum;
	row_decoder_init(&capture->decoder, &capture->definition, capture->relation);
}

static const Capture *
get_capture(Oid trigger)
{
	Capture *capture;
	uint64 before;

	if (captures == NULL)
	{
		HASHCTL options = {.keysize = sizeof(Oid), .entrysize = sizeof(Capture)};

		captures =
			hash_create("diskconn captures", 8, &options, HASH_ELEM | HASH_BLOBS);
	}
	capture = hash_search(captures, &trigger, HASH_FIND, NULL);
	if (capture != NULL && capture->valid)
		return capture;

	remove_invalid_captures();
	capture = hash_search(captures, &trigger, HASH_ENTER, NULL);
	*capture = (Capture){.trigger = trigger};
	before = invalidations;
	load_capture(capture);
	capture->valid = invalidations == before;
	return capture;
}

/*
 * A bad value can get in while the trigger is disabled.  Removing it has to work, since
 * that is the remedy.
 */
static void
record_row(const Capture *capture, Journal *journal, const ChangeOrigin *origin,
		   TupleTableSlot *slot, bool add)
{
	DcRow row;
	RowKind kind = row_decode(&capture->decoder, slot, !add, &row);

	journal_record(journal, origin, kind, &row,
				   capture->definition.key_kind != KEY_INTEGER, add);
}

/* The capture to use for an event, whose new row may be the one to settle the SRID. */
static const Capture *
get_capture_for(const TriggerData *data)
{
	const Capture *capture = get_capture(data->tg_trigger->tgoid);
	TupleTableSlot *slot =
		TRIGGER_FIRED_BY_INSERT(data->tg_event) ? data->tg_trigslot : data->tg_newslot;
	int32 srid;

	if (!capture->defined || capture->definition.openness == SETTLED ||
		TRIGGER_FIRED_BY_DELETE(data->tg_event) ||
		!row_find_srid(&capture->decoder, slot, &srid))
		return capture;
	srid_admit(&capture->definition, srid);
	return get_capture(data->tg_trigger->tgoid);
}

static void
capture_insertion(const Capture *capture, Journal *journal, ChangeOrigin *origin,
				  TupleTableSlot *slot, HeapTupleHeader header)
{
	DcRow row;

	if (!HeapTupleHeaderXminFrozen(header))
	{
		origin->command = HeapTupleHeaderGetCmin(header);
		record_row(capture, journal, origin, slot, true);
		return;
	}

	/* What COPY FREEZE writes belongs to no command: all of them see it. */
	row_decode(&capture->decoder, slot, false, &row);
	journal_record_unknown(journal, FirstCommandId);
}

/* The trigger fires late, so only the tuple knows which command changed it. */
static void
capture_event(const TriggerData *data)
{
	const Capture *capture = get_capture_for(data);
	Journal *journal = journal_for(&capture->stream, capture->table);
	HeapTupleHeader header = data->tg_trigtuple->t_data;
	ChangeOrigin origin = {.source = capture->trigger,
						   .unlogged = !RelationIsPermanent(data->tg_relation)};
	bool update = TRIGGER_FIRED_BY_UPDATE(data->tg_event);

	if (!capture->defined || !TTS_IS_BUFFERTUPLE(data->tg_trigslot))
		journal_record_unknown(journal, GetCurrentCommandId(false));
	else if (TRIGGER_FIRED_BY_INSERT(data->tg_event))
		capture_insertion(capture, journal, &origin, data->tg_trigslot, header);
	else
	{
		origin.command = HeapTupleHeaderGetCmax(header);
		lineage_note_removal(HeapTupleHeaderGetXmin(header), origin.command);
		if (update &&
			rows_look_alike(&capture->decoder, data->tg_trigslot, data->tg_newslot))
			return;
		record_row(capture, journal, &origin, data->tg_trigslot, false);
		if (update)
			record_row(capture, journal, &origin, data->tg_newslot, true);
	}
	serializable_note_write(RelationGetRelid(data->tg_relation));
}

PG_FUNCTION_INFO_V1(diskconn_capture);

Datum
diskconn_capture(PG_FUNCTION_ARGS)
{
	if (!CALLED_AS_TRIGGER(fcinfo))
		report_misuse();
	capture_event((TriggerData *) fcinfo->context);
	queue_note_fired();
	return PointerGetDatum(NULL);
}
