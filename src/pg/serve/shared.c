/*
 * shared.c
 *	  Bringing the shared engine to a table snapshot, where that is fair to the others.
 *
 * A transaction copies it once its moves have cost others as much as a copy.
 */
#include "postgres.h"

#include "pg/memory/wakeup.h"
#include "pg/serve/compaction.h"
#include "pg/serve/effort.h"
#include "pg/serve/overview.h"
#include "pg/serve/private.h"
#include "pg/serve/shared.h"

/* A rough exchange rate. */
#define ROWS_COPIED_PER_CHANGE 64

/* Below this, the fixed costs of copying dominate. */
#define MIN_PULL 256

/* A shorter move is over before a cancel could matter. */
#define HANDOVER_CHANGES 256

static void
build_shared(Instance *shared, TableSnapshot *snap, BuildReason reason)
{
	Assert(snap->may_build);
	instance_build_committed(shared, snap->leaves, &snap->position.moment, reason);
	effort_note_build(snap, shared);
}

/* What the shared engine needs before it can serve a table snapshot. */
typedef enum Need
{
	NEED_NOTHING,
	NEED_MOVE,
	NEED_COPY,
	NEED_BUILD,
	NEED_ANOTHER /* it is right for others, and cannot be made right for us */
} Need;

/* An older snapshot leaves the shared engine to the newer ones. */
static bool
may_replace(Instance *shared, const TableSnapshot *snap)
{
	Moment moment;

	if (!snap->may_build || !shared->state->sound)
		return snap->may_build;
	moment = instance_moment(shared);
	return !moment_precedes(&snap->position.moment, &moment);
}

/* The move may be left over from an earlier look, in which case it may still do. */
static Need
assess(Instance *shared, const TableSnapshot *snap, Move *move)
{
	const EngineState *state = shared->state;
	int64 pull_limit = Max(MIN_PULL, state->sites / ROWS_COPIED_PER_CHANGE);
	bool same_storage = instance_holds_storage(shared, snap);

	if (same_storage && state->written_at == snap->written_at)
		return NEED_NOTHING;
	if (!same_storage && !may_replace(shared, snap))
		return NEED_ANOTHER;
	if (!state->sound)
	{
		*move = (Move){.obstacle = entry_loss(shared->host.entry)};
		return NEED_BUILD;
	}
	if (move->written_at != state->written_at &&
		!move_plan(shared, &snap->position, true, move))
		return may_replace(shared, snap) ? NEED_BUILD : NEED_ANOTHER;
	if (!move->needed)
		return NEED_NOTHING;

	/* A shared build would not help with changes that are ours alone. */
	if (move_is_wasteful(shared, move))
	{
		move->obstacle = BUILD_CHEAPER;
		return move->pull < move->count / 2 && may_replace(shared, snap) ? NEED_BUILD
																		 : NEED_ANOTHER;
	}
	return same_storage && move->pull > 0 &&
				   snap->indexed->snapshots->pull + move->pull > pull_limit
			   ? NEED_COPY
			   : NEED_MOVE;
}

/*
 * Trades the share lock for the exclusive one.  Whoever gets in between may do our
 * work.
 */
static Need
reassess(Instance *shared, const TableSnapshot *snap, Move *move, Need need)
{
	instance_release(shared);
	if (need == NEED_BUILD)
		registry_sweep_soon();
	return assess(instance_lock_shared(snap->indexed, ExclusiveLock), snap, move);
}

/*
 * Moves or builds the shared engine, and returns what is still needed.  A move of
 * committed changes gives way to a build if it fails, or once it has cost as much.
 */
static Need
bring_up_to_date(Instance *shared, TableSnapshot *snap, Move *move, Need need)
{
	if (need == NEED_MOVE && move->committed.changes > 0 && may_replace(shared, snap))
	{
		snap->indexed->snapshots->pull += move->pull;
		need = effort_move(shared, snap, move, true) ? NEED_NOTHING : NEED_BUILD;
	}
	if (need == NEED_BUILD)
	{
		build_shared(shared, snap, move->obstacle);
		need = assess(shared, snap, move);
	}
	if (need == NEED_MOVE)
	{
		snap->indexed->snapshots->pull += move->pull;
		need = effort_move(shared, snap, move, false) ? NEED_NOTHING : NEED_ANOTHER;
	}
	return need;
}

/*
 * Whoever waited while a newer snapshot's question moved the engine would take it back, for
 * the next to bring forward again.  Mostly it can answer as it is.
 */
static bool
serves_as_it_is(Instance *shared, const TableSnapshot *snap, const Move *move,
				Subject *subject)
{
	if (subject == NULL || !move->backward || !instance_holds_storage(shared, snap))
		return false;
	return subject->spared = move_spares(shared, move, subject->keys, subject->nkeys);
}

Instance *
shared_try(TableSnapshot *snap, Subject *subject)
{
	Instance *instance;
	Move move = {0};
	Need need;

	/* Only then does the log tell all, and a position mean the same to everyone. */
	Assert(snap->covered && snap->basis.knowledge == OWN_ALL);

	instance = instance_lock_shared(snap->indexed, ShareLock);
	need = assess(instance, snap, &move);
	if (need == NEED_MOVE && serves_as_it_is(instance, snap, &move, subject))
		return instance;
	if (need == NEED_MOVE || need == NEED_BUILD)
	{
		/* Should we be cancelled, the worker is to finish. */
		if (need == NEED_BUILD || move.count > HANDOVER_CHANGES)
			wakeup_note_unfinished(snap->indexed->relid);
		need = reassess(instance, snap, &move, need);
		need = need == NEED_MOVE && serves_as_it_is(instance, snap, &move, subject)
				   ? NEED_NOTHING
				   : bring_up_to_date(instance, snap, &move, need);
	}
	if (need == NEED_COPY)
	{
		instance = private_copy(instance, snap);
		if (effort_move(instance, snap, &move, true))
			need = NEED_NOTHING;
	}
	if (need == NEED_NOTHING)
	{
		instance_downgrade(instance);
		return instance;
	}
	instance_release(instance);
	return NULL;
}

/* Another transaction's changes may stay in the engine for as long as it runs. */
static bool
carries_running_changes(const Instance *shared, const TableSnapshot *snap)
{
	return shared->state->own_xid != 0 &&
		   !moment_sees(&snap->position.moment, shared->state->own_xid);
}

Upkeep
shared_upkeep(TableSnapshot *snap, bool may_build)
{
	Upkeep upkeep = UPKEEP_NOTHING;
	Instance *shared;
	Move move = {0};
	bool wasteful;
	Need need;

	if (!snap->may_build)
		return UPKEEP_NOTHING;
	shared = instance_lock_shared(snap->indexed, ShareLock);
	need = assess(shared, snap, &move);
	if (need == NEED_MOVE && instance_holds_storage(shared, snap) &&
		move.committed.changes == 0 && carries_running_changes(shared, snap))
		need = NEED_NOTHING;
	if (need == NEED_MOVE || (need == NEED_BUILD && may_build))
		need = reassess(shared, snap, &move, need);

	/* Whoever has moved it past our snapshot has done our work. */
	if (need == NEED_BUILD && !may_build)
		upkeep = UPKEEP_DEFERRED;
	else if ((need == NEED_MOVE && !move.backward) || need == NEED_BUILD)
	{
		uint64 built_at = shared->state->built_at;

		bring_up_to_date(shared, snap, &move, need);
		upkeep = shared->state->built_at != built_at ? UPKEEP_BUILT : UPKEEP_MOVED;
	}
	else if (shared->state->overview == OVERVIEW_CANCELLED && may_build)
	{
		instance_release(shared);
		overview_add(instance_lock_shared(snap->indexed, ExclusiveLock),
					 OVERVIEW_CANCELLED);
	}
	wasteful = shared->state->wasteful;
	instance_release(shared);
	if (!wasteful)
		return upkeep;
	if (!may_build)
		return UPKEEP_DEFERRED;
	return compact_shared(snap) ? UPKEEP_BUILT : upkeep;
}
