/*
 * step.c
 *	  Taking the tracker's tables from their last state to the present one.
 *
 * A step cannot run in the writer: two transactions that each remove one of two
 * redundant relays would both see a network that is still whole.  So steps are serial,
 * by a row lock, and each takes its snapshot once it has that lock.
 *
 * A step reads all that it needs before it writes anything, because users' triggers on
 * the tables may then change or ask anything.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "commands/async.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/json.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/catalog/privilege.h"
#include "pg/log/bookmark.h"
#include "pg/memory/wakeup.h"
#include "pg/serve/serve.h"
#include "pg/track/compare.h"
#include "pg/track/progress.h"
#include "pg/track/step.h"
#include "pg/track/tables.h"

#define CHANNEL "diskconn"

/* A step that is under way.  One of its triggers may take a step for another table. */
typedef struct Step
{
	Oid table;
	SubTransactionId subxact;
	struct Step *outer;

	MemoryContext context;
	MemoryContext caller;
	RoleSwitch role;
	List *relations; /* held open, so that no trigger can drop or alter them */
	Store store;
	Transition *transition;
} Step;

static Step *steps; /* the innermost first, in TopTransactionContext */
static Oid voided;  /* the table whose bookmark this transaction has voided last */

static bool
is_stepping(Oid table)
{
	for (const Step *step = steps; step != NULL; step = step->outer)
	{
		if (step->table == table)
			return true;
	}
	return false;
}

/* Hidden rows would make a step wrong, so it fails if row security would hide any. */
static Step *
begin_step(Oid table)
{
	Step *step = MemoryContextAllocZero(TopTransactionContext, sizeof(Step));

	if (is_stepping(table))
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_IN_USE),
			errmsg(
				"cannot refresh the clusters of table \"%s\" in the middle of a step",
				get_rel_name(table)));
	*step =
		(Step){.table = table, .subxact = GetCurrentSubTransactionId(), .outer = steps};
	steps = step;
	step->context = AllocSetContextCreate(CurrentMemoryContext, "diskconn step",
										  ALLOCSET_DEFAULT_SIZES);
	step->caller = MemoryContextSwitchTo(step->context);
	step->role = become_owner(table, true);
	(void) set_config_option("row_security", "off", PGC_USERSET, PGC_S_SESSION,
							 GUC_ACTION_SAVE, true, 0, false);
	return step;
}

static void
end_step(Step *step)
{
	ListCell *cell;

	Assert(step == steps);
	foreach(cell, step->relations)
		relation_close(lfirst(cell), NoLock);
	restore_role(&step->role);
	MemoryContextSwitchTo(step->caller);
	MemoryContextDelete(step->context);
	steps = step->outer;
	voided = InvalidOid;
	pfree(step);
}

/* Locks out other steps, and leaves active the snapshot that this one goes to. */
static TableSnapshot *
open_step(Step *step, const Tracking *tracking, bool starting)
{
	Definition definition = indexed_table_open(step->table)->definition;

	check_may_query(&definition);
	tracker_tables_open(tracking, &definition);
	step->relations = list_make1(relation_open(step->table, NoLock));
	for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
		step->relations =
			lappend(step->relations, relation_open(tracking->tables[role], NoLock));
	step->store = store_begin(tracking, &definition, starting);
	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	return table_snapshot_open(indexed_table_open(step->table));
}

static bool
changes_anything(const Transition *transition)
{
	ListCell *cell;

	foreach(cell, transition->components)
	{
		if (component_has_changed(lfirst(cell)))
			return true;
	}
	foreach(cell, transition->clusters)
	{
		if (((const OldCluster *) lfirst(cell))->heir == NULL)
			return true;
	}
	return transition->left != NIL || transition->relabelled != NIL ||
		   transition->came != NIL;
}

static void
write_step(Step *step, List *events)
{
	StringInfoData payload;

	step->store.last_step++;
	store_write(&step->store, step->transition, events);

	initStringInfo(&payload);
	appendStringInfoString(&payload, "{\"table\": ");
	escape_json(&payload, qualified_name(step->table));
	appendStringInfo(&payload, ", \"step\": " INT64_FORMAT "}", step->store.last_step);
	if (step->store.last_step > 0)
		Async_Notify(CHANNEL, payload.data);
}

static Transition *
compare(Step *step, const Tracking *tracking, TableSnapshot *snap)
{
	StringInfoData changes;
	Transition *transition = NULL;
	bool backward = false;

	if (progress_find_changes(tracking, snap, &changes, &backward))
	{
		if (backward && changes.len > 0 && IsolationUsesXactSnapshot())
			ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
					errmsg("could not serialize access due to a concurrent step"));
		transition = compare_changes(snap, &step->store, &changes);
	}
	return transition != NULL ? transition : compare_all(snap, &step->store);
}

int64
step_take(const Tracking *tracking)
{
	Step *step = begin_step(tracking->table);
	TableSnapshot *snap = open_step(step, tracking, false);
	StringInfo bookmark = progress_describe(tracking, snap);
	List *events = NIL;
	int64 count;

	refuse_shards(snap);
	step->transition = compare(step, tracking, snap);
	bookmark_delete(tracking->trigger, &snap->position.moment);
	if (bookmark != NULL)
		bookmark_write(tracking->trigger, bookmark);
	if (changes_anything(step->transition))
	{
		events = transition_events(step->transition);
		write_step(step, events);
	}
	count = list_length(events);
	PopActiveSnapshot();
	end_step(step);
	return count;
}

/* The triggers come last, since making them keeps the table's writers out. */
int64
step_start(Tracking *tracking)
{
	Step *step = begin_step(tracking->table);
	TableSnapshot *snap = open_step(step, tracking, true);
	StringInfo bookmark = progress_describe(tracking, snap);
	int64 count;

	step->transition = compare_all(snap, &step->store);
	count = list_length(step->transition->components);
	if (changes_anything(step->transition) || step->store.counters_are_new)
		write_step(step, NIL);
	tracking_create(tracking);
	if (bookmark != NULL)
	{
		progress_rebind(tracking, &indexed_table_open(step->table)->storage, bookmark);
		bookmark_write(tracking->trigger, bookmark);
	}
	PopActiveSnapshot();
	end_step(step);
	return count;
}

bool
step_is_due(const Tracking *tracking, IndexedTable *indexed)
{
	StringInfoData changes;
	bool backward;

	return indexed->storage.shards != NIL ||
		   !progress_find_changes(tracking, table_snapshot_open(indexed), &changes,
								  &backward) ||
		   (changes.len > 0 && !backward);
}

void
step_note_write(Oid table)
{
	Tracking tracking;

	if (table == voided || is_stepping(table) || !tracking_load(table, &tracking))
		return;
	bookmark_write(tracking.trigger, NULL);
	wakeup_note_change(table_mask(table));
	voided = table;
}

/* Ids only grow, so everything from this one up was inside the subtransaction. */
void
step_at_abort(SubTransactionId subxact)
{
	while (steps != NULL && steps->subxact >= subxact)
		steps = steps->outer;
	voided = InvalidOid;
}

void
step_at_end_of_xact(void)
{
	steps = NULL;
	voided = InvalidOid;
}
