/*
 * compaction.c
 *	  Replacing a shared engine whose memory is mostly free, while questions go on.
 *
 * An engine's blocks name each other, so the only way to give memory back is a build.  Left to itself
 * it would make one in the middle of a move.  Here the worker builds a successor from the table, under
 * another lock, and has it catch up.  Questions wait only while the two change places.
 *
 * Writers can outrun a successor, and others can want its room or its locks.  So after a few attempts
 * the engine is left to compact itself after all.
 *
 * The successor is an engine with a position like any other, so no answer depends on how far it has come.
 */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "pg/serve/compaction.h"
#include "pg/serve/move.h"
#include "pg/serve/overview.h"

/* It catches up until a move is this short, since the next question has to make one like it. */
#define SHORT_MOVE 16
#define MAX_MOVES 8

/* Counts an attempt, unless the engine no longer calls for one.  It may have grown again. */
static bool
begin_attempt(IndexedTable *indexed, bool *has_overview)
{
	Instance *shared = instance_lock_shared(indexed, ExclusiveLock);
	EngineState *state = shared->state;
	DcStats stats = {0};
	bool wanted;

	if (state->sound && state->wasteful)
		engine_check(dc_get_stats(instance_engine(shared), &stats));
	wanted = state->wasteful = stats.wasteful && state->successors < MAX_SUCCESSORS &&
							   entry_suits_successor(shared->host.entry);
	state->successors = stats.wasteful ? state->successors + wanted : 0;
	*has_overview = state->overview == OVERVIEW_TRIED;
	instance_release(shared);
	return wanted;
}

/* Returns how many changes that took, or -1 if it could not. */
static int64
move_to_present(Instance *successor)
{
	TableSnapshot *snap;
	bool moved;
	Move move;

	PushActiveSnapshot(GetLatestSnapshot());
	snap = table_snapshot_open(indexed_table_open(successor->indexed->relid));
	moved = snap->may_build && instance_holds_storage(successor, snap) &&
			move_plan(successor, &snap->position, true, &move) &&
			(!move.needed || move_make(successor, &snap->position, &move, true));
	PopActiveSnapshot();
	return moved ? move.count : -1;
}

static bool
catch_up(Instance *successor)
{
	int64 changes = PG_INT64_MAX;

	for (int moves = 0; moves < MAX_MOVES && changes > SHORT_MOVE; moves++)
		changes = move_to_present(successor);
	return changes >= 0;
}

/* Meanwhile the engine may have been built anew, evicted, or taken to other partitions. */
static void
take_over(const Instance *successor)
{
	Instance *shared = instance_lock_shared(successor->indexed, ExclusiveLock);

	if (shared->state->sound && shared->state->wasteful &&
		shared->state->fingerprint == successor->state->fingerprint)
		successor_take_over(shared->host.entry);
	instance_release(shared);
}

bool
compact_shared(TableSnapshot *snap)
{
	Instance *successor;
	bool has_overview;

	Assert(snap->may_build);
	if (!begin_attempt(snap->indexed, &has_overview))
		return false;
	successor = instance_begin_successor(snap->indexed);
	instance_build_committed(successor, snap->leaves, &snap->position.moment,
							 BUILD_COMPACTION);
	if (has_overview)
		overview_add(successor, OVERVIEW_UNTRIED);
	if (catch_up(successor))
		take_over(successor);
	successor_end();
	return true;
}
