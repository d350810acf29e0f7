/*
 * unheard.c
 *	  Changes that another trigger's condition can see before we hear of them.
 *
 * Only the conditions of other AFTER triggers run between a row's change and ours:
 * those whose names come first, and all of them for the rows that COPY inserts
 * together.  If one calls a user's function, that may ask.  So for such relations we
 * count the changes that we have heard of, and compare with the server's own
 * statistics of the transaction.  A difference only sends the question to the table,
 * which is slow but right.
 */
#include "postgres.h"

#include "access/transam.h"
#include "access/xact.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "nodes/nodeFuncs.h"
#include "pgstat.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "pg/base/extension.h"
#include "pg/capture/unheard.h"

typedef struct HeardCount
{
	Oid source;
	SubTransactionId subxact;
	int64 changes;
} HeardCount;

static List *counts; /* in TopTransactionContext */

static bool
may_ask(Oid function, void *context)
{
	return function >= FirstNormalObjectId &&
		   func_volatile(function) != PROVOLATILE_IMMUTABLE;
}

static bool
condition_may_ask(Node *node, void *context)
{
	return node != NULL && (check_functions_in_node(node, may_ask, NULL) ||
							expression_tree_walker(node, condition_may_ask, NULL));
}

bool
has_asking_condition(Relation relation)
{
	Oid ours = extension_objects()->capture_function;
	TriggerDesc *triggers = CopyTriggerDesc(relation->trigdesc);
	bool found = false;

	for (int i = 0; triggers != NULL && i < triggers->numtriggers && !found; i++)
	{
		const Trigger *trigger = &triggers->triggers[i];

		found = trigger->tgfoid != ours && trigger->tgqual != NULL &&
				TRIGGER_FOR_ROW(trigger->tgtype) &&
				TRIGGER_FOR_AFTER(trigger->tgtype) &&
				condition_may_ask(stringToNode(trigger->tgqual), NULL);
	}
	FreeTriggerDesc(triggers);
	return found;
}

static bool
is_counted(Relation relation)
{
	return pgstat_track_counts && relation->pgstat_info != NULL;
}

void
unheard_note_heard(Oid source, Relation relation)
{
	SubTransactionId subxact = GetCurrentSubTransactionId();
	MemoryContext caller;
	HeardCount *count;

	if (!is_counted(relation))
		return;

	/* A later subtransaction that has committed shares this one's fate. */
	for (int i = list_length(counts) - 1; i >= 0; i--)
	{
		count = list_nth(counts, i);
		if (count->source == source && count->subxact >= subxact)
		{
			count->changes++;
			return;
		}
	}
	caller = MemoryContextSwitchTo(TopTransactionContext);
	count = palloc(sizeof(HeardCount));
	*count = (HeardCount){source, subxact, 1};
	counts = lappend(counts, count);
	MemoryContextSwitchTo(caller);
}

bool
has_unheard_changes(Oid source, Relation relation)
{
	const PgStat_TableXactStatus *level;
	int64 unheard = 0;
	ListCell *cell;

	/* An invalidation cuts the link, and leaves the counts. */
	if (pgstat_track_counts && relation->pgstat_enabled &&
		relation->pgstat_info == NULL)
		pgstat_assoc_relation(relation);
	if (!is_counted(relation))
		return true;
	for (level = relation->pgstat_info->trans; level != NULL; level = level->upper)
	{
		if (level->truncdropped)
			return true;
		unheard +=
			level->tuples_inserted + level->tuples_updated + level->tuples_deleted;
	}
	foreach(cell, counts)
	{
		if (((const HeardCount *) lfirst(cell))->source == source)
			unheard -= ((const HeardCount *) lfirst(cell))->changes;
	}
	return unheard != 0;
}

void
unheard_at_subabort(SubTransactionId subxact)
{
	ListCell *cell;

	foreach(cell, counts)
	{
		if (((const HeardCount *) lfirst(cell))->subxact >= subxact)
			counts = foreach_delete_current(counts, cell);
	}
}

void
unheard_at_end_of_xact(void)
{
	counts = NIL;
}
