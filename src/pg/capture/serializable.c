/*
 * serializable.c
 *	  Finding the conflicts that a scan of the table would.
 *
 * A scan locks the table against later writers, and meets the row versions of earlier
 * ones.  A question takes the same predicate locks, and looks for earlier writers in
 * the log instead.  Those who have not logged yet check the locks once more when they
 * do. The reader locks and then scans, and the writer inserts and then checks, so at
 * least one sees the other.
 *
 * No predicate lock is on the log, so nothing that is done to it can lose one.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "storage/predicate.h"
#include "utils/memutils.h"

#include "pg/capture/serializable.h"
#include "pg/row/scan.h"

/* We hold a lock on the relation for as long as the subtransaction has not aborted. */
typedef struct Written
{
	Oid relid;
	SubTransactionId subxact; /* the first to write it */
} Written;

static List *written; /* in TopTransactionContext */

static void
ignore_rows(void *arg, const DcRow *rows, size_t count)
{
}

void
serializable_note_read(const Definition *definition, List *leaves,
					   const LogFilter *filter, Snapshot snapshot, const Moment *moment)
{
	Relation relation;
	ListCell *cell;

	foreach(cell, leaves)
	{
		relation = table_open(lfirst_oid(cell), NoLock);
		PredicateLockRelation(relation, snapshot);
		table_close(relation, NoLock);
	}

	relation = table_open(definition->base, NoLock);
	if (CheckForSerializableConflictOutNeeded(relation, snapshot) &&
		!log_check_conflicts(filter, relation, snapshot, moment))
		scan_table(definition, leaves, snapshot, &(RowConsumer){.sink = ignore_rows});
	table_close(relation, NoLock);
}

void
serializable_note_write(Oid relid)
{
	MemoryContext caller;
	Written *entry;

	if (!IsolationIsSerializable())
		return;
	for (int i = list_length(written) - 1; i >= 0; i--)
	{
		if (((const Written *) list_nth(written, i))->relid == relid)
			return;
	}
	caller = MemoryContextSwitchTo(TopTransactionContext);
	entry = palloc(sizeof(Written));
	*entry = (Written){relid, GetCurrentSubTransactionId()};
	written = lappend(written, entry);
	MemoryContextSwitchTo(caller);
}

void
serializable_check_writes(void)
{
	ListCell *cell;

	foreach(cell, written)
	{
		Relation relation = try_table_open(((Written *) lfirst(cell))->relid, NoLock);

		/* Dropping it has checked for itself. */
		if (relation == NULL)
			continue;
		CheckForSerializableConflictIn(relation, NULL, InvalidBlockNumber);
		table_close(relation, NoLock);
	}
}

/* Ids only grow, so everything from this one up was inside the subtransaction. */
void
serializable_at_subabort(SubTransactionId subxact)
{
	while (written != NIL && ((const Written *) llast(written))->subxact >= subxact)
		written = list_delete_last(written);
}

void
serializable_at_end_of_xact(void)
{
	written = NIL;
}
