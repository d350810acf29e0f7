/*
 * record.c
 *	  Recording a changed row in its index's journal.
 *
 * It checks the new row, and notes the old one as removed and the new one as added.  It
 * touches no engine, so writers go on when the index is busy or cannot be loaded.  They
 * wait only for an SRID to be settled; see srid.c.
 *
 * Changes are filed under the OID of the relation's capture trigger, or of the one that
 * it was cloned from.  A trigger on one table therefore cannot speak for another.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "pg/base/compat.h"
#include "pg/capture/clock.h"
#include "pg/capture/journal.h"
#include "pg/capture/lineage.h"
#include "pg/capture/record.h"
#include "pg/capture/serializable.h"
#include "pg/capture/unheard.h"
#include "pg/catalog/members.h"
#include "pg/catalog/srid.h"
#include "pg/catalog/view.h"
#include "pg/log/budget.h"

/* What one capture trigger needs, kept until its relation or the table changes. */
typedef struct Capture
{
	CaptureKey key;
	bool valid;
	Oid source;   /* the relation's capture trigger, if it has one */
	bool watched; /* see unheard.c */
	Oid relation;
	Oid table;
	Oid base;
	LogStream stream;
	bool defined; /* false midway through a restore, or after DROP ... CASCADE */
	Definition definition;
	RowDecoder decoder;

	/* For a view. */
	MemoryContext context;
	const Projection *projection;
	Projector *projector; /* if that is plain */
	uint64 serial;        /* tells it from the projections that have had its place */
} Capture;

typedef struct RunningProjection
{
	uint64 serial;
	Projector *projector;
} RunningProjection;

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
		if (!OidIsValid(relid) || relid == capture->relation ||
			relid == capture->table || relid == capture->base)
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
		if (capture->valid)
			continue;
		if (capture->context != NULL)
			MemoryContextDelete(capture->context);
		hash_search(captures, &capture->key, HASH_REMOVE, NULL);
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
		if (capture->valid && capture->base == table && OidIsValid(capture->source))
		{
			hash_seq_term(&scan);
			return capture->stream.budget;
		}
	}
	return change_budget(table);
}

void
report_capture_misuse(const char *function)
{
	ereport(
		ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
		errmsg("%s() can only be called by the trigger of a diskconn index", function),
		errhint("Drop this trigger and use dc_create_index()."));
}

static const TriggerRow *
find_root_trigger(const TriggerRow *trigger)
{
	while (OidIsValid(trigger->parent))
	{
		Oid parent = trigger->parent;

		trigger = trigger_by_oid(parent, NULL);
		if (trigger == NULL)
			elog(ERROR, "could not find trigger %u", parent);
	}
	return trigger;
}

/*
 * NULL if the index has none here, as midway through a restore, so that nobody can ask
 * it.  Beside a copy made by hand, only the original can have had an engine.
 */
static const TriggerRow *
find_source(CaptureKey key)
{
	const TriggerRow *oldest = NULL;
	const TriggerRow *trigger;
	ListCell *cell;

	if (OidIsValid(key.trigger))
	{
		trigger = trigger_by_oid(key.trigger, NULL);
		if (trigger == NULL || trigger->form != CAPTURE_QUEUED)
			report_capture_misuse("dc_capture");
		return trigger;
	}
	foreach(cell, find_change_triggers(key.relation, key.table))
	{
		trigger = lfirst(cell);
		if (trigger->form == CAPTURE_INSERT &&
			find_root_trigger(trigger)->relation == base_table(key.table) &&
			(oldest == NULL || trigger->oid < oldest->oid))
			oldest = trigger;
	}
	return oldest;
}

static bool
load_projection(Capture *capture)
{
	static uint64 serial;
	MemoryContext caller;

	capture->serial = ++serial;
	capture->context = AllocSetContextCreate(TopMemoryContext, "diskconn projection",
											 ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(capture->context);
	capture->projection =
		projection_plan(&capture->definition, capture->relation, true);
	if (capture->projection != NULL && capture->projection->is_plain)
		capture->projector = projector_create(capture->projection);
	MemoryContextSwitchTo(caller);
	return capture->projection != NULL;
}

static void
load_capture(Capture *capture, Relation relation)
{
	const TriggerRow *source = find_source(capture->key);
	const TriggerRow *root;

	capture->relation = RelationGetRelid(relation);
	if (source == NULL)
		return;
	root = find_root_trigger(source);
	capture->base = root->relation;
	capture->table =
		OidIsValid(capture->key.trigger) ? root->relation : capture->key.table;
	capture->stream.index_id = root->oid;
	capture->stream.budget = find_budget(capture->base);
	capture->source = source->oid;
	capture->watched = has_asking_condition(relation);

	/* A damaged index is for its readers to report; writes go on. */
	capture->defined = (source->form == CAPTURE_QUEUED ||
						member_has_triggers(make_member(
							capture->table, capture->relation, source->parent))) &&
					   definition_try_load(capture->table, &capture->definition);
	if (capture->defined && definition_is_of_view(&capture->definition))
		capture->defined = load_projection(capture);
	if (!capture->defined)
		return;
	capture->stream.checksum = capture->definition.checksum;
	row_decoder_init(&capture->decoder, &capture->definition, capture->relation);
}

static const Capture *
get_capture(CaptureKey key, Relation relation)
{
	Capture *capture;
	uint64 before;

	if (captures == NULL)
	{
		HASHCTL options = {.keysize = sizeof(CaptureKey), .entrysize = sizeof(Capture)};

		captures =
			hash_create("diskconn captures", 8, &options, HASH_ELEM | HASH_BLOBS);
	}
	capture = hash_search(captures, &key, HASH_FIND, NULL);
	if (capture != NULL && capture->valid)
		return capture;

	remove_invalid_captures();
	capture = hash_search(captures, &key, HASH_ENTER, NULL);
	*capture = (Capture){.key = key};
	before = invalidations;
	load_capture(capture, relation);
	capture->valid = invalidations == before;
	return capture;
}

static Projector *
get_projector(const Capture *capture, FmgrInfo *function)
{
	RunningProjection *running = function->fn_extra;
	MemoryContext caller;

	if (capture->projector != NULL)
		return capture->projector;
	if (running != NULL && running->serial == capture->serial)
		return running->projector;
	caller = MemoryContextSwitchTo(function->fn_mcxt);
	running = palloc(sizeof(RunningProjection));
	*running =
		(RunningProjection){capture->serial, projector_create(capture->projection)};
	function->fn_extra = running;
	MemoryContextSwitchTo(caller);
	return running->projector;
}

/* The new row as the decoder reads it, or NULL if the view does not have it. */
static TupleTableSlot *
new_columns(const Capture *capture, const RowChange *change)
{
	if (change->after == NULL || capture->projection == NULL)
		return change->after;
	return project_row(get_projector(capture, change->caller), change->after);
}

static void
record_columns(const Capture *capture, Journal *journal, const ChangeOrigin *origin,
			   TupleTableSlot *slot, bool add)
{
	DcRow row;

	if (slot != NULL)
		journal_record(journal, origin, row_decode(&capture->decoder, slot, !add, &row),
					   &row, capture->definition.key_kind != KEY_INTEGER, add);
}

/* If the old row could fail only where the new one will too, the write is lost anyway. */
static bool
old_row_may_fail(const Projection *projection, const RowChange *change)
{
	return projection->may_fail &&
		   (change->after == NULL || !inputs_look_alike(projection->risky_inputs,
														change->before, change->after));
}

/*
 * A bad value can get in while the trigger is disabled.  Removing it has to work, since
 * that is the remedy.
 */
static void
record_removal(const Capture *capture, Journal *journal, const ChangeOrigin *origin,
			   const RowChange *change)
{
	Projector *projector =
		capture->projection != NULL ? get_projector(capture, change->caller) : NULL;
	TupleTableSlot *slot = change->before;

	if (projector != NULL && !old_row_may_fail(capture->projection, change))
		slot = project_row(projector, slot);
	else if (projector != NULL && !try_project_row(projector, change->before, &slot))
	{
		journal_record_unknown(journal, origin->command);
		return;
	}
	record_columns(capture, journal, origin, slot, false);
}

static bool
changes_nothing(const Capture *capture, const RowChange *change)
{
	if (change->before == NULL || change->after == NULL)
		return false;
	if (capture->projection != NULL)
		return inputs_look_alike(capture->projection->inputs, change->before,
								 change->after);
	return rows_look_alike(&capture->decoder, change->before, change->after);
}

/* The capture to use for a change, whose new row may be the one to settle the SRID. */
static const Capture *
get_capture_for(CaptureKey key, const RowChange *change)
{
	const Capture *capture = get_capture(key, change->relation);
	TupleTableSlot *slot;
	int32 srid;

	if (!capture->defined || capture->definition.openness == SETTLED)
		return capture;
	slot = new_columns(capture, change);
	if (slot == NULL || !row_find_srid(&capture->decoder, slot, &srid))
		return capture;
	srid_admit(&capture->definition, srid);
	return get_capture(key, change->relation);
}

/* The header of the row that says which command made the change, or NULL. */
static HeapTupleHeader
find_header(const RowChange *change)
{
	TupleTableSlot *slot = change->before != NULL ? change->before : change->after;

	if (slot == NULL || !TTS_IS_BUFFERTUPLE(slot))
		return NULL;
	return ExecFetchSlotHeapTuple(slot, false, NULL)->t_data;
}

/* Nested commands may have begun since, so only the row knows which one changed it. */
static CommandId
changing_command(const RowChange *change, HeapTupleHeader header)
{
	if (header == NULL)
		return GetCurrentCommandId(false);
	if (change->before != NULL)
		return HeapTupleHeaderGetCmax(header);

	/* What COPY FREEZE writes belongs to no command: all of them see it. */
	return HeapTupleHeaderXminFrozen(header) ? FirstCommandId
											 : HeapTupleHeaderGetCmin(header);
}

void
record_change(CaptureKey key, const RowChange *change)
{
	const Capture *capture = get_capture_for(key, change);
	HeapTupleHeader header = find_header(change);
	ChangeOrigin origin = {.source = capture->source,
						   .command = changing_command(change, header),
						   .unlogged = !RelationIsPermanent(change->relation)};
	Journal *journal;

	/* A shard's own index hears of the change. */
	if (!OidIsValid(capture->source) ||
		change->relation->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
		return;
	journal = journal_for(&capture->stream, capture->table, capture->base);
	if (!OidIsValid(key.trigger))
		clock_note_change(origin.command);
	if (capture->watched)
		unheard_note_heard(capture->source, change->relation);
	if (header != NULL && change->before != NULL)
		lineage_note_removal(HeapTupleHeaderGetXmin(header), origin.command);

	if (!capture->defined || header == NULL)
		journal_record_unknown(journal, origin.command);
	else if (change->before == NULL && HeapTupleHeaderXminFrozen(header))
	{
		journal_record_unknown(journal, origin.command);
		record_columns(capture, journal, &origin, new_columns(capture, change), true);
	}
	else if (changes_nothing(capture, change))
		return;
	else
	{
		if (change->before != NULL)
			record_removal(capture, journal, &origin, change);
		record_columns(capture, journal, &origin, new_columns(capture, change), true);
	}
	serializable_note_write(capture->relation);
}
