/*
 * move.c
 *	  Taking an engine from one position to another.
 *
 * A move is one batch: undo the uncommitted changes that the engine carries, cross the
 * gap between the two, and add the mover's own changes.
 * Netting drops what these have in common, as when the carried changes have since
 * committed.
 *
 * A long move is made in slices.  Between two of them the engine can be left at the
 * target position, carrying the inverse of what remains, so a cancel loses nothing.
 *
 * Which engine to move, and whether the log may be used, is for shared.c and private.c to say.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "pg/base/interrupts.h"
#include "pg/base/work.h"
#include "pg/serve/crossing.h"
#include "pg/serve/move.h"
#include "pg/serve/strategy.h"

/* Slices grow, so that a move which will cost too much shows it early. */
#define FIRST_SLICE_CHANGES 64
#define SLICE_CHANGES 4096

/* Past this, a move is unlikely to spare a component, and slow to check. */
#define SPARING_CHANGES 128

/* A move's cost is foretold once it has spent this share of its allowance. */
#define TRIAL_SHARE 0.125
#define MAX_STRETCH 2

static void
plan_own_changes(Instance *instance, const OwnChanges *own, Move *move)
{
	const EngineState *state = instance->state;
	int carried = state->own.length;
	int kept = 0;

	if (own->xid != 0 && state->own_xid == own->xid &&
		state->own_shortened_at == own->shortened_at)
		kept = Min(carried, own->length);
	if (carried > kept)
		changes_append(&move->changes, instance_buffer(instance, &state->own) + kept,
					   carried - kept, true);
	if (own->length > kept)
	{
		const char *added = own_changes_data(own) + kept;

		changes_append(&move->changes, added, own->length - kept, false);
		move->pull += changes_tally(added, own->length - kept).changes;
	}
	move->own_kept = kept;
}

static Origin
origin_of(Instance *instance)
{
	const EngineState *state = instance->state;

	return (Origin){.moment = instance_moment(instance),
					.fingerprint = state->fingerprint,
					.common_print = state->common_print,
					.leaves = (const Leaf *) instance_buffer(instance, &state->leaves),
					.digests =
						(const uint64 *) instance_buffer(instance, &state->digests),
					.nleaves = state->leaves.length / (int) sizeof(Leaf)};
}

static bool
plan_crossing(Instance *instance, const Destination *to, Crossing *crossing, Move *move)
{
	const IndexedTable *indexed = instance->indexed;
	int64 limit =
		Max(2 * (int64) indexed->filter.stream.budget, instance->state->sites / 2);
	Origin from = origin_of(instance);

	crossing->changes = &move->changes;
	if (!crossing_find(indexed, &from, to, limit, crossing))
	{
		pfree(move->changes.data);
		*move = (Move){.obstacle = crossing->obstacle};
		return false;
	}
	move->digests = crossing->digests;
	move->committed = changes_tally(move->changes.data, move->changes.len);
	return true;
}

static void
finish_plan(const Instance *instance, Move *move)
{
	move->needed = move->changes.len > 0 || instance->state->fingerprint !=
												instance->indexed->storage.fingerprint;
	changes_net(&move->changes);
	move->count = changes_tally(move->changes.data, move->changes.len).changes;
	move->written_at = instance->state->written_at;
}

bool
move_plan(Instance *instance, const Position *to, bool use_log, Move *move)
{
	Moment from = instance_moment(instance);
	Crossing crossing;

	Assert(instance->state->sound);
	Assert(use_log ||
		   instance->state->fingerprint == instance->indexed->storage.fingerprint);
	*move = (Move){0};
	initStringInfo(&move->changes);
	if (use_log && !plan_crossing(instance, &(Destination){.moment = &to->moment},
								  &crossing, move))
		return false;
	move->backward = moment_precedes(&to->moment, &from);
	if (move->backward)
		move->pull = move->committed.changes;
	plan_own_changes(instance, &to->own, move);
	finish_plan(instance, move);
	return true;
}

/* The leaves that are read show our own changes already. */
bool
move_plan_across_leaves(Instance *shared, const Position *to, List *leaves, Move *move)
{
	const IndexedTable *indexed = shared->indexed;
	Destination destination = {&to->moment, GetActiveSnapshot(), leaves, NIL};
	Crossing crossing;

	*move = (Move){0};
	initStringInfo(&move->changes);
	if (!storage_find_covered(&indexed->definition, &indexed->storage,
							  destination.snapshot, &destination.covered) ||
		!plan_crossing(shared, &destination, &crossing, move))
		return false;
	plan_own_changes(shared, &(OwnChanges){0}, move);
	journal_list(&crossing.kept, destination.snapshot->curcid, &move->changes);
	finish_plan(shared, move);
	move->needed = true;
	return true;
}

/* What building the engine at the move's target would take, going by its last build. */
static double
build_work(const Instance *instance, const Move *move)
{
	const EngineState *state = instance->state;
	double rows = (double) (state->sites + move->committed.sites);

	return Max(MIN_BUILD_WORK, state->work_per_row * rows);
}

bool
move_is_wasteful(const Instance *instance, const Move *move)
{
	return (double) move->count * WORK_PER_CHANGE > build_work(instance, move);
}

static DcChange *
unpack(const Instance *instance, const char *list, int length, size_t *count)
{
	DcChange *changes = changes_unpack(list, length, count);

	for (size_t i = 0; i < *count; i++)
		row_hash_group(&instance->indexed->definition, &changes[i].row);
	return changes;
}

bool
move_spares(Instance *instance, const Move *move, const DcKey *keys, int nkeys)
{
	bool spared = false;
	DcChange *changes;
	DcEngine *engine;
	size_t count;

	if (move->count > SPARING_CHANGES)
		return false;
	changes = unpack(instance, move->changes.data, move->changes.len, &count);
	engine = instance_engine(instance);
	for (int i = 0; i < nkeys && !spared; i++)
		engine_check(dc_would_spare(engine, changes, count, keys[i],
									nkeys > 1 ? &keys[1 - i] : NULL, &spared));
	instance->in_use = false;
	pfree(changes);
	return spared;
}

static DcStatus
apply_slice(Instance *instance, const char *slice, int length)
{
	size_t count;
	DcChange *changes = unpack(instance, slice, length, &count);
	DcStatus status = count > 0 ? dc_apply(instance->engine, changes, count) : DC_OK;

	pfree(changes);
	return status;
}

/*
 * Deals with an interrupt while the engine is sound, and goes on if that returns.  With
 * no room for the changes that remain, a cancel costs the engine.
 */
static void
pause_move(Instance *instance, const Position *to, Move *move, int done)
{
	Position here = {.moment = to->moment};
	StringInfoData carried;
	bool paused;

	initStringInfo(&carried);
	changes_append(&carried, own_changes_data(&to->own), to->own.length, false);
	changes_append(&carried, move->changes.data + done, move->changes.len - done, true);
	here.own = (OwnChanges){.length = carried.len, .list = &carried};
	move->own_kept = 0;
	paused = instance_make_room(instance, &here);
	if (paused)
		instance_end_write(instance, &here, 0);
	pfree(carried.data);

	CHECK_FOR_INTERRUPTS();
	if (!paused)
		return;
	instance_engine(instance);
	instance_begin_write(instance);
}

/* Past half way, what remains may be less than the build, which is then no saving. */
static double
stretch(double allowance, int done, int length)
{
	return allowance * Max(1, Min((double) done / (length - done), MAX_STRETCH));
}

static DcStatus
apply_in_slices(Instance *instance, const Position *to, Move *move, double allowance)
{
	Host *host = &instance->host;
	int64 first_poll = host->polls;
	DcStatus status = DC_OK;
	int slice = FIRST_SLICE_CHANGES;
	int64 changes = 0;
	int length;

	for (int done = 0; done < move->changes.len && status == DC_OK; done += length)
	{
		double spent = (double) changes * WORK_PER_CHANGE +
					   (double) (host->polls - first_poll) * WORK_PER_POLL;

		if (allowance > 0 && spent > TRIAL_SHARE * allowance &&
			spent * (move->changes.len - done) > allowance * done)
			return DC_INTERRUPTED;
		if (done > 0 && interrupt_is_pending())
			pause_move(instance, to, move, done);
		host->catching_up = true;
		if (allowance > 0)
			host->poll_limit =
				host->polls + 1 +
				(int64) (Max(0, stretch(allowance, done, move->changes.len) - spent) /
						 WORK_PER_POLL);
		length =
			changes_prefix(move->changes.data + done, move->changes.len - done, slice);
		status = apply_slice(instance, move->changes.data + done, length);
		changes += slice;
		slice = Min(4 * slice, SLICE_CHANGES);
	}
	host->poll_limit = 0;
	return status;
}

/* A one-way strategy takes back its changes only if it is given them together. */
static DcStatus
apply_move(Instance *instance, const Position *to, Move *move, double allowance)
{
	DcStrategy promised =
		instance_is_shared(instance)
			? definition_options(&instance->indexed->definition).strategy
			: DC_DYNAMIC;
	StrategyState *strategy = &instance->state->strategy;
	DcStatus status = DC_OK;

	if (promised == DC_DYNAMIC || strategy->broken)
		return apply_in_slices(instance, to, move, allowance);

	instance->host.catching_up = true;
	if (!move->backward)
		status = strategy_before_move(strategy, promised, instance->engine,
									  &move->committed);
	if (status == DC_OK)
		status = apply_slice(instance, move->changes.data, move->changes.len);
	if (status == DC_OK)
		status = strategy_after_move(strategy, promised, instance->engine,
									 !move->backward && to->own.length == 0);
	return status;
}

static void
describe_move(void *instance)
{
	errcontext("updating the diskconn index on table \"%s\"",
			   NameStr(((Instance *) instance)->indexed->name));
}

bool
move_make(Instance *instance, const Position *to, Move *move, bool may_stop)
{
	ErrorContextCallback context = {error_context_stack, describe_move, instance};
	double allowance = may_stop ? build_work(instance, move) : 0;
	EngineState *state = instance->state;
	DcStatus status;

	Assert(move->written_at == state->written_at);
	instance_engine(instance);
	instance_begin_write(instance);
	error_context_stack = &context;
	if (state->fingerprint != instance->indexed->storage.fingerprint ||
		move->digests != NULL)
		instance_adopt_storage(instance, move->digests);
	state->sites += move->committed.sites;
	state->left_out += move->committed.left_out;
	status = apply_move(instance, to, move, allowance);
	instance->host.catching_up = false;
	error_context_stack = context.previous;

	if (status == DC_OK)
	{
		instance_end_write(instance, to, move->own_kept);
		return true;
	}
	move->obstacle = status == DC_INTERRUPTED ? BUILD_CHEAPER
					 : status == DC_NOT_FOUND ? BUILD_CORRUPT
											  : BUILD_UNFINISHED;
	instance_abandon_write(instance, move->obstacle);
	if (status == DC_NOT_FOUND)
		ereport(WARNING, errcode(ERRCODE_INDEX_CORRUPTED),
				errmsg("rebuilding the diskconn index on table \"%s\"",
					   NameStr(instance->indexed->name)),
				errdetail("A row was removed that the index did not hold."));
	else if (status != DC_NO_MEMORY && status != DC_INTERRUPTED)
		report_engine_failure(status);
	return false;
}
