/*
 * journal.c
 *	  The current transaction's changes to indexed tables.
 *
 * A journal lists one index's changes in backend memory, in runs that share a command,
 * a subtransaction and a partition.  A reader takes those that its snapshot sees; a
 * rollback cuts off the tail; a commit moves the rest to the log.
 *
 * Memory is bounded.  A journal that passes its budget will log a rebuild mark, and
 * loses its list unless the transaction has been asking.  It then lists nothing until
 * the transaction asks a question.  That builds a private engine from the table, which
 * later changes can keep up to date.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/partition.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/base/moment.h"
#include "pg/capture/clock.h"
#include "pg/capture/journal.h"
#include "pg/log/change.h"

#define MAX_JOURNAL_BYTES (64 * 1024 * 1024)

typedef struct Run
{
	int start; /* byte offsets into the list */
	int end;
	int changes; /* in this run and all before it */
	Oid source;
	SubTransactionId subxact;
	CommandId command;
	CommandId last_command; /* the highest of this run and all before it */
} Run;

/* Bounds on the changes that are not listed. */
typedef struct Loss
{
	bool any;
	CommandId first_command;
	CommandId last_command;
	SubTransactionId first_subxact;
	SubTransactionId last_subxact;
} Loss;

struct Journal
{
	LogStream stream;
	Oid table;
	Oid base;
	bool asked;     /* the transaction has read it, and would rather not scan */
	bool new_index; /* the shared engine was built under triggers that we made */
	bool unlogged;  /* some change was to an unlogged table */

	StringInfoData list;
	Run *runs;
	int nruns;
	int max_runs;
	List *sources;       /* of the runs, present and rolled back */
	uint64 shortened_at; /* own_clock when the list last got shorter */

	Loss loss;
	bool listing;   /* false from a loss until somebody asks */
	uint64 lost_at; /* own_clock when the set of lost changes last changed */

	TimestampTz truncate_statement; /* see truncate_in_progress() */
	int truncate_depth;
};

static List *journals; /* in TopTransactionContext */
static bool sealed;    /* they have been written to the log */

static Journal *
find_journal(Oid index_id)
{
	ListCell *cell;

	foreach(cell, journals)
	{
		Journal *journal = lfirst(cell);

		if (journal->stream.index_id == index_id)
			return journal;
	}
	return NULL;
}

static Journal *
create_journal(const LogStream *stream, Oid table, Oid base)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	Journal *journal = palloc(sizeof(Journal));

	*journal = (Journal){.stream = *stream,
						 .table = table,
						 .base = base,
						 .max_runs = 4,
						 .listing = true};
	initStringInfo(&journal->list);
	journal->runs = palloc(journal->max_runs * sizeof(Run));
	journals = lappend(journals, journal);
	MemoryContextSwitchTo(caller);
	return journal;
}

static void
note_loss(Loss *loss, CommandId command, SubTransactionId subxact)
{
	if (!loss->any)
		*loss = (Loss){true, command, command, subxact, subxact};
	loss->first_command = Min(loss->first_command, command);
	loss->last_command = Max(loss->last_command, command);
	loss->first_subxact = Min(loss->first_subxact, subxact);
	loss->last_subxact = Max(loss->last_subxact, subxact);
}

static void
shorten(Journal *journal, int nruns)
{
	journal->nruns = nruns;
	journal->list.len = nruns > 0 ? journal->runs[nruns - 1].end : 0;
	journal->shortened_at = ++own_clock;
}

static void
lose_list(Journal *journal)
{
	for (int i = 0; i < journal->nruns; i++)
		note_loss(&journal->loss, journal->runs[i].command, journal->runs[i].subxact);
	shorten(journal, 0);
	journal->sources = NIL;
	journal->listing = !journal->loss.any;
	journal->lost_at = ++own_clock;
}

Journal *
journal_for(const LogStream *stream, Oid table, Oid base)
{
	Journal *journal = find_journal(stream->index_id);

	/* Only another extension's commit callback could get here. */
	if (sealed)
		elog(ERROR, "cannot use a table with a diskconn index this late in a commit");
	if (journal == NULL)
		return create_journal(stream, table, base);
	if (journal->stream.checksum != stream->checksum)
		lose_list(journal);
	journal->stream = *stream;
	return journal;
}

void
journal_record_unknown(Journal *journal, CommandId command)
{
	if (journal->listing)
		lose_list(journal);
	note_loss(&journal->loss, command, GetCurrentSubTransactionId());
	journal->listing = false;
}

static int
trigger_depth(void)
{
	return DatumGetInt32(OidFunctionCall0(F_PG_TRIGGER_DEPTH));
}

/* The run that a change from this origin extends, which may be a new and empty one. */
static Run *
current_run(Journal *journal, const ChangeOrigin *origin)
{
	Run last = journal->nruns > 0 ? journal->runs[journal->nruns - 1] : (Run){0};
	SubTransactionId subxact = GetCurrentSubTransactionId();

	Assert(journal->listing && !sealed && last.end == journal->list.len);
	if (last.source != origin->source)
	{
		MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);

		journal->sources = list_append_unique_oid(journal->sources, origin->source);
		MemoryContextSwitchTo(caller);
	}
	else if (last.command == origin->command && last.subxact == subxact)
		return &journal->runs[journal->nruns - 1];

	if (journal->nruns == journal->max_runs)
	{
		journal->runs = repalloc(journal->runs, sizeof(Run) * 2 * journal->max_runs);
		journal->max_runs *= 2;
	}
	journal->runs[journal->nruns] =
		(Run){.start = last.end,
			  .end = last.end,
			  .changes = last.changes,
			  .source = origin->source,
			  .subxact = subxact,
			  .command = origin->command,
			  .last_command = Max(last.last_command, origin->command)};
	return &journal->runs[journal->nruns++];
}

void
journal_record(Journal *journal, const ChangeOrigin *origin, RowKind kind,
			   const DcRow *row, bool byte_key, bool add)
{
	Run *run;

	/* While a TRUNCATE runs, only its triggers can change a row. */
	if (journal->truncate_statement != 0 && trigger_depth() <= journal->truncate_depth)
		journal->truncate_statement = 0;

	if (!journal->listing || kind == ROW_BAD)
	{
		journal_record_unknown(journal, origin->command);
		return;
	}

	run = current_run(journal, origin);
	if (kind == ROW_SITE)
		changes_add_row(&journal->list, row, byte_key, add);
	else
		changes_add_left_out(&journal->list, add);
	run->end = journal->list.len;
	run->changes++;
	journal->unlogged |= origin->unlogged;

	if ((run->changes > journal->stream.budget && !journal->asked) ||
		run->end > MAX_JOURNAL_BYTES)
		lose_list(journal);
}

/*
 * We hear of a TRUNCATE before its BEFORE triggers run, and not again.  What a trigger
 * of that statement learns about the table is therefore good for nobody else.
 */
static bool
truncate_in_progress(const Journal *journal)
{
	return journal->truncate_statement == GetCurrentStatementStartTimestamp() &&
		   trigger_depth() > journal->truncate_depth;
}

static bool
list_is_obsolete(const Journal *journal, const LogFilter *filter)
{
	ListCell *cell;

	foreach(cell, journal->sources)
	{
		if (journal->stream.checksum != filter->stream.checksum ||
			log_filter_find(filter, lfirst_oid(cell)) < 0)
			return true;
	}
	return false;
}

/*
 * How many runs a snapshot sees, or -1 if they are not the first ones.  A statement can
 * go on after those nested in it, so a cursor opened in the middle of one may see a
 * later run and not an earlier.
 */
static int
count_visible_runs(const Journal *journal, CommandId curcid)
{
	int count = journal->nruns;

	for (; count > 0 && journal->runs[count - 1].last_command >= curcid; count--)
	{
		if (journal->runs[count - 1].command < curcid)
			return -1;
	}
	return count;
}

OwnChanges
journal_select(const LogFilter *filter, CommandId curcid)
{
	Journal *journal = find_journal(filter->stream.index_id);
	OwnChanges own = {.knowledge = OWN_ALL};
	int nruns;

	if (journal == NULL)
		return own;
	journal->asked = true;
	if (truncate_in_progress(journal))
	{
		own_clock++;
		return (OwnChanges){.knowledge = OWN_NONE};
	}
	if (list_is_obsolete(journal, filter))
		lose_list(journal);

	nruns = count_visible_runs(journal, curcid);
	if (nruns < 0)
		return (OwnChanges){.knowledge = OWN_NONE};
	if (journal->loss.any && journal->loss.first_command < curcid)
	{
		if (journal->loss.last_command >= curcid)
			return (OwnChanges){.knowledge = OWN_NONE};
		own.knowledge = OWN_RECENT;
		own.lost_at = journal->lost_at;
		journal->listing = true;
	}
	own.xid = own_xid();
	own.shortened_at = journal->shortened_at;
	own.length = nruns > 0 ? journal->runs[nruns - 1].end : 0;
	own.list = &journal->list;
	return own;
}

void
journal_list(const LogFilter *filter, CommandId curcid, StringInfo changes)
{
	const Journal *journal = find_journal(filter->stream.index_id);

	for (int i = 0; journal != NULL && i < journal->nruns; i++)
	{
		const Run *run = &journal->runs[i];

		if (run->command < curcid && log_filter_find(filter, run->source) >= 0)
			changes_append(changes, journal->list.data + run->start,
						   run->end - run->start, false);
	}
}

/* Those of the relation's own index, and of its ancestors'. */
static List *
journals_of_relation(Oid relid)
{
	List *found = NIL;
	List *tables = NIL;
	ListCell *cell;

	if (journals != NIL && get_rel_relispartition(relid))
		tables = get_partition_ancestors(relid);
	foreach(cell, journals)
	{
		Journal *journal = lfirst(cell);

		if (journal->table == relid || journal->base == relid ||
			list_member_oid(tables, journal->base))
			found = lappend(found, journal);
	}
	return found;
}

/*
 * TRUNCATE usually gives a table new storage, which changes its fingerprint.  Storage
 * that is already new in this subtransaction is emptied in place, and only this tells.
 */
void
journals_at_truncate(Oid relid)
{
	ListCell *cell;

	foreach(cell, journals_of_relation(relid))
	{
		Journal *journal = lfirst(cell);

		/* It is not MVCC-safe: every command sees it. */
		lose_list(journal);
		note_loss(&journal->loss, FirstCommandId, GetCurrentSubTransactionId());
		journal->truncate_statement = GetCurrentStatementStartTimestamp();
		journal->truncate_depth = trigger_depth();
	}
}

void
journal_note_new_index(Journal *journal)
{
	journal->new_index = true;
}

/*
 * Once pg_trigger has been rewritten, the fingerprint may not tell apart two versions
 * of a trigger that one transaction made.  Only a new index is shared under the first.
 */
void
journals_at_alter_trigger(Oid trigger)
{
	const TriggerRow *row = journals != NIL ? trigger_by_oid(trigger, NULL) : NULL;
	ListCell *cell;

	if (row == NULL || !(row->form != NOT_A_CAPTURE ||
						 row->function == extension_objects()->definition_function))
		return;
	foreach(cell, journals_of_relation(row->relation))
	{
		Journal *journal = lfirst(cell);

		if (journal->new_index)
			journal_record_unknown(journal, GetCurrentCommandId(false));
	}
}

/* Ids only grow, so everything from this one up was inside the subtransaction. */
void
journals_at_subabort(SubTransactionId subxact)
{
	ListCell *cell;

	foreach(cell, journals)
	{
		Journal *journal = lfirst(cell);
		int nruns = journal->nruns;

		while (nruns > 0 && journal->runs[nruns - 1].subxact >= subxact)
			nruns--;
#ifdef USE_ASSERT_CHECKING
		/* A subtransaction's runs are the last ones, so a rollback only cuts a tail. */
		for (int i = 0; i < Min(nruns, 16); i++)
			Assert(journal->runs[nruns - 1 - i].subxact < subxact);
#endif
		if (nruns < journal->nruns)
			shorten(journal, nruns);

		if (!journal->loss.any || journal->loss.last_subxact < subxact)
			continue;
		journal->lost_at = ++own_clock;
		if (journal->loss.first_subxact >= subxact)
		{
			journal->loss.any = false;
			journal->listing = true;
		}
	}
}

static int
compare_runs(const void *a, const void *b)
{
	return oid_cmp(&((const Run *) a)->source, &((const Run *) b)->source);
}

/* One netted LogBatch for each partition that changed.  Reorders the runs. */
static List *
make_batches(Journal *journal)
{
	List *batches = NIL;

	if (list_length(journal->sources) > 1)
		qsort(journal->runs, journal->nruns, sizeof(Run), compare_runs);
	for (int i = 0; i < journal->nruns;)
	{
		LogBatch *batch = palloc(sizeof(LogBatch));

		batch->source = journal->runs[i].source;
		initStringInfo(&batch->changes);
		for (; i < journal->nruns && journal->runs[i].source == batch->source; i++)
			changes_append(&batch->changes, journal->list.data + journal->runs[i].start,
						   journal->runs[i].end - journal->runs[i].start, false);
		changes_net(&batch->changes);
		if (batch->changes.len > 0)
			batches = lappend(batches, batch);
	}
	return batches;
}

List *
journals_write_log(bool preparing, bool dropped_triggers)
{
	List *tables = NIL;
	ListCell *cell;

	sealed = true;
	if (journals == NIL)
		return NIL;
	PushActiveSnapshot(GetTransactionSnapshot());
	foreach(cell, journals)
	{
		Journal *journal = lfirst(cell);
		List *batches;

		if (dropped_triggers && !trigger_may_exist(journal->stream.index_id))
			continue;

		/* A crash would empty an unlogged table, yet leave us able to commit. */
		if (journal->loss.any || (preparing && journal->unlogged) ||
			(journal->nruns > 0 &&
			 journal->runs[journal->nruns - 1].changes > journal->stream.budget))
			log_write_mark(&journal->stream);
		else if ((batches = make_batches(journal)) != NIL)
			log_write_changes(&journal->stream, batches);
		else
			continue;
		tables = lappend_oid(tables, journal->table);
	}
	PopActiveSnapshot();
	return tables;
}

void
journals_at_end_of_xact(void)
{
	journals = NIL;
	sealed = false;
}
