/*
 * tracking.c
 *	  Which tables are tracked, and into which others.
 *
 * Like an index, tracking is stored in triggers, which are dumped with their tables
 * and follow renames.  A table of our own would be in every FOR ALL TABLES
 * publication. One trigger on the tracked table holds the options, and each of the
 * tracker's tables has a constraint trigger, for the sake of its FROM clause:
 *
 * 	AFTER TRUNCATE ON towers EXECUTE FUNCTION dc_tracker('every', '1000000')
 * 	AFTER INSERT ... ON towers_members FROM towers ... dc_tracker('members')
 *
 * The server drops the latter with either table.  Anyone may write such triggers by
 * hand, so loading trusts nothing.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "nodes/makefuncs.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/catalog/members.h"
#include "pg/catalog/tracking.h"
#include "pg/catalog/triggers.h"

#define OPTIONS_LABEL "every"

static List *automatic; /* in TopMemoryContext */
static bool automatic_valid;

const char *
tracker_role_name(TrackerRole role)
{
	static const char *const names[] = {[TRACKER_MEMBERS] = "members",
										[TRACKER_CLUSTERS] = "clusters",
										[TRACKER_EVENTS] = "events",
										[TRACKER_STATE] = "tracker"};

	return names[role];
}

static List *
tracker_triggers(void)
{
	if (!extension_is_installed() || !OidIsValid(extension_objects()->tracker_function))
		return NIL;
	return triggers_calling(extension_objects()->tracker_function);
}

static bool
has_label(const TriggerRow *trigger, const char *label)
{
	return trigger->arguments != NIL &&
		   strcmp(linitial(trigger->arguments), label) == 0;
}

static bool
holds_options(const TriggerRow *trigger)
{
	return has_label(trigger, OPTIONS_LABEL) && list_length(trigger->arguments) == 2 &&
		   !OidIsValid(trigger->referenced) && !OidIsValid(trigger->parent);
}

static bool
find_tracking(List *triggers, Oid table, Tracking *tracking)
{
	int found[NUM_TRACKER_ROLES] = {0};
	ListCell *cell;

	*tracking = (Tracking){.table = table};
	foreach(cell, triggers)
	{
		const TriggerRow *trigger = lfirst(cell);

		if (trigger->relation == table && holds_options(trigger))
		{
			tracking->trigger = trigger->oid;
			tracking->every =
				Max(strtoi64(lsecond(trigger->arguments), NULL, 10), ONLY_ON_REFRESH);
		}
		if (trigger->referenced != table)
			continue;
		tracking->versions += trigger->version;
		for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
		{
			if (has_label(trigger, tracker_role_name(role)))
				tracking->tables[role] =
					found[role]++ == 0 ? trigger->relation : InvalidOid;
		}
	}
	return OidIsValid(tracking->trigger);
}

bool
tracking_load(Oid table, Tracking *tracking)
{
	return find_tracking(tracker_triggers(), table, tracking);
}

List *
automatic_trackings(void)
{
	List *triggers;
	ListCell *cell;

	if (automatic_valid)
		return automatic;
	list_free_deep(automatic);
	automatic = NIL;

	/* An invalidation that comes meanwhile undoes this. */
	automatic_valid = true;
	PG_TRY();
	{
		triggers = tracker_triggers();
		foreach(cell, triggers)
		{
			const TriggerRow *trigger = lfirst(cell);
			Tracking tracking;
			MemoryContext caller;

			if (!holds_options(trigger) ||
				!find_tracking(triggers, trigger->relation, &tracking) ||
				tracking.every == ONLY_ON_REFRESH ||
				get_rel_persistence(tracking.table) == RELPERSISTENCE_TEMP)
				continue;
			caller = MemoryContextSwitchTo(TopMemoryContext);
			automatic = lappend(automatic, memcpy(palloc(sizeof(Tracking)), &tracking,
												  sizeof(Tracking)));
			MemoryContextSwitchTo(caller);
		}
	}
	PG_CATCH();
	{
		automatic_valid = false;
		PG_RE_THROW();
	}
	PG_END_TRY();
	return automatic;
}

void
trackings_invalidate(void)
{
	automatic_valid = false;
}

Oid
tracked_into(Oid relid)
{
	List *triggers = tracker_triggers();
	ListCell *cell;

	foreach(cell, triggers)
	{
		const TriggerRow *trigger = lfirst(cell);
		Tracking tracking;

		if (trigger->relation == relid &&
			find_tracking(triggers, trigger->referenced, &tracking))
			return tracking.table;
	}
	return InvalidOid;
}

static CreateTrigStmt *
make_statement(Oid relid, List *arguments)
{
	CreateTrigStmt *statement = makeNode(CreateTrigStmt);

	statement->trigname =
		trigger_choose_name(relid, list_make1(&(Member){.relid = relid}), "tracker");
	statement->timing = TRIGGER_TYPE_AFTER;
	statement->args = arguments;
	return statement;
}

/* Users may prune the events, and nothing that they do to those matters to a step. */
static void
create_link(const Tracking *tracking, TrackerRole role)
{
	CreateTrigStmt *statement =
		make_statement(tracking->tables[role],
					   list_make1(makeString(pstrdup(tracker_role_name(role)))));

	statement->row = true;
	statement->isconstraint = true;
	statement->constrrel = relation_range_var(tracking->table);
	statement->events = TRIGGER_TYPE_UPDATE;
	if (role != TRACKER_EVENTS)
		statement->events |= TRIGGER_TYPE_INSERT | TRIGGER_TYPE_DELETE;
	trigger_create(statement, tracking->tables[role],
				   extension_objects()->tracker_function, NULL, TRIGGER_FIRES_ALWAYS);
}

void
tracking_create(Tracking *tracking)
{
	CreateTrigStmt *statement =
		make_statement(tracking->table,
					   list_make2(makeString(pstrdup(OPTIONS_LABEL)),
								  makeString(psprintf(INT64_FORMAT, tracking->every))));

	for (TrackerRole role = 0; role < NUM_TRACKER_ROLES; role++)
		create_link(tracking, role);

	/* A view cannot be truncated, and its AFTER trigger needs some event. */
	statement->events = TRIGGER_TYPE_TRUNCATE;
	if (truncate_event(tracking->table) == 0)
		statement->events = TRIGGER_TYPE_DELETE;
	trigger_create(statement, tracking->table, extension_objects()->tracker_function,
				   NULL,
				   truncate_event(tracking->table) != 0 ? TRIGGER_FIRES_ALWAYS
														: TRIGGER_FIRES_ON_ORIGIN);
	if (!tracking_load(tracking->table, tracking))
		elog(ERROR, "could not find the triggers that track table %u", tracking->table);
}

bool
tracking_drop(Oid table)
{
	bool tracked = false;
	ListCell *cell;

	foreach(cell, tracker_triggers())
	{
		const TriggerRow *trigger = lfirst(cell);

		if (trigger->relation == table && holds_options(trigger))
			tracked = trigger_drop(trigger);
		else if (trigger->referenced == table)
			trigger_drop(trigger);
	}
	return tracked;
}
