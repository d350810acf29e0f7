/*
 * private.c
 *	  A transaction's own engine, for the snapshots that the shared one cannot serve.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "pg/serve/effort.h"
#include "pg/serve/private.h"

/* When a transaction is told that it asks at a costly time. */
#define NOTICE_ROWS 10000
#define NOTICE_BUILDS 3

void
private_drop(SnapshotCache *cache)
{
	if (cache->private != NULL)
		instance_free_private(cache->private);
	cache->private = NULL;
}

/* An empty private instance, in place of the one that there was. */
static Instance *
replace_private(const TableSnapshot *snap)
{
	SnapshotCache *cache = snap->indexed->snapshots;

	private_drop(cache);
	cache->private = instance_create_private(snap->indexed);
	cache->private_basis = snap->basis;
	cache->private_covered = snap->covered;
	return cache->private;
}

Instance *
private_try(TableSnapshot *snap)
{
	const SnapshotCache *cache = snap->indexed->snapshots;
	const Basis *basis = &cache->private_basis;
	Instance *instance = cache->private;
	Moment moment;
	bool use_log;
	Move move;

	if (instance == NULL || !instance_holds_storage(instance, snap) ||
		basis->knowledge != snap->basis.knowledge ||
		basis->stamp != snap->basis.stamp || basis->command != snap->basis.command ||
		basis->leaves != snap->basis.leaves)
		return NULL;
	if (instance->state->written_at == snap->written_at)
		return instance;

	/* Nobody else can write to a temporary table. */
	moment = instance_moment(instance);
	use_log = !snap->indexed->storage.temporary &&
			  !moments_equal(&moment, &snap->position.moment);
	if (use_log && !(snap->covered && cache->private_covered))
		return NULL;
	if (move_plan(instance, &snap->position, use_log, &move) &&
		!move_is_wasteful(instance, &move) && effort_move(instance, snap, &move, true))
		return instance;
	return NULL;
}

/* A build for every row of a statement is right, but looks like a hang. */
static void
note_mid_statement_build(const Instance *instance)
{
	if (instance->state->sites >= NOTICE_ROWS &&
		++instance->indexed->snapshots->mid_statement_builds == NOTICE_BUILDS)
		ereport(
			NOTICE,
			errmsg("diskconn index on table \"%s\" is being built again and again",
				   get_rel_name(instance->indexed->relid)),
			errdetail(
				"It is asked in the middle of a statement that changes the table."),
			((Member *) linitial(instance->indexed->storage.members))->capture->form ==
					CAPTURE_QUEUED
				? errhint(
					  "Call dc_reindex() once, to replace the trigger that version 0.1.0 made.")
				: errhint(
					  "Ask from the body of a trigger, not from its WHEN condition."));
}

static Instance *
build_private(TableSnapshot *snap)
{
	Instance *instance = replace_private(snap);

	instance_build(
		instance, snap->leaves, GetActiveSnapshot(), &snap->position,
		snap->position.own.knowledge != OWN_ALL || snap->position.own.length > 0 ||
				(own_xid() != 0 && snap->indexed->storage.altered_by == own_xid())
			? BUILD_OWN_CHANGES
			: BUILD_OLD_SNAPSHOT);
	if (snap->mid_statement && !IsParallelWorker())
		note_mid_statement_build(instance);
	effort_note_build(snap, instance);
	return instance;
}

Instance *
private_copy(Instance *shared, const TableSnapshot *snap)
{
	Instance *copy = replace_private(snap);

	instance_downgrade(shared);
	instance_copy(shared, copy);
	instance_release(shared);
	registry_note_copy(snap->indexed->relid, snap->indexed->definition.trigger);
	return copy;
}

/*
 * For a transaction that has other partitions than the shared engine, because it has just
 * made some or does not see them yet.  Returns a private instance, or NULL.
 */
static Instance *
try_derived(TableSnapshot *snap)
{
	Instance *instance = instance_lock_shared(snap->indexed, ShareLock);
	Move move;

	if (!instance->state->sound ||
		!move_plan_across_leaves(instance, &snap->position, snap->leaves, &move) ||
		move_is_wasteful(instance, &move))
	{
		instance_release(instance);
		return NULL;
	}
	instance = private_copy(instance, snap);
	return effort_move(instance, snap, &move, true) ? instance : NULL;
}

Instance *
private_make(TableSnapshot *snap)
{
	Instance *instance = snap->may_derive ? try_derived(snap) : NULL;

	return instance != NULL ? instance : build_private(snap);
}
