/*
 * instance.c
 *	  An engine that knows which rows it holds, and can be moved to hold others.
 *
 * Shared and private engines differ only in their memory and their lock.  Either keeps
 * a copy of the uncommitted changes that it carries, so whoever comes next can undo
 * them, whatever has become of their owner.  A move is then one batch: undo those,
 * cross the gap in the log, add the mover's own.  Netting drops what the three have in
 * common, as when the changes that an engine carries have since committed.
 *
 * Which engine to move, and whether the log may be used, is for serve.c to say.
 */
#include "postgres.h"

#include "commands/progress.h"
#include "utils/backend_status.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/memory/pool.h"
#include "pg/row/scan.h"
#include "pg/serve/instance.h"
#include "pg/serve/strategy.h"

#define MIN_BUFFER_BYTES 256

/* One statement's large list of changes is not kept in memory for ever. */
#define BUFFER_SLACK 8

static char *
buffer_data(const Instance *instance, const StateBuffer *buffer)
{
	const DcHost *host = &instance->host.functions;

	return buffer->data != 0 ? host->address(host->arg, buffer->data) : NULL;
}

/* Makes the buffer a copy of data, whose first kept bytes it holds already. */
static void
buffer_assign(const Instance *instance, StateBuffer *buffer, const void *data,
			  int length, int kept)
{
	const DcHost *host = &instance->host.functions;
	int fitting = Max(length, MIN_BUFFER_BYTES);

	if (length > buffer->capacity || buffer->capacity / BUFFER_SLACK > fitting)
	{
		if (buffer->data != 0)
			host->release(host->arg, buffer->data);
		buffer->capacity = 2 * fitting;
		buffer->data = host->allocate(host->arg, buffer->capacity);
		kept = 0;
	}
	if (length > kept)
		memcpy(buffer_data(instance, buffer) + kept, (const char *) data + kept,
			   length - kept);
	buffer->length = length;
}

static Instance *
create_instance(IndexedTable *indexed, MemoryContext context, bool shared)
{
	Instance *instance = MemoryContextAllocZero(context, sizeof(Instance));

	instance->indexed = indexed;
	instance->state = &instance->private_state;
	host_init(
		&instance->host, &indexed->definition,
		AllocSetContextCreate(context, "diskconn scratch", ALLOCSET_START_SMALL_SIZES),
		shared ? NULL : context);
	return instance;
}

Instance *
instance_lock_shared(IndexedTable *indexed, LOCKMODE mode)
{
	Instance *instance;

	if (indexed->shared == NULL)
		indexed->shared = create_instance(indexed, indexed->context, true);
	instance = indexed->shared;
	instance->host.entry =
		entry_lock(indexed->relid, indexed->definition.trigger, mode);
	instance->state = entry_state(instance->host.entry);
	instance->lock = mode;
	instance->host.polls_left = 0;

	/* It may be released unopened, which would forget that it was abandoned. */
	if (instance->in_use)
		instance->built_at = 0;
	return instance;
}

void
instance_downgrade(Instance *instance)
{
	if (instance->lock != ExclusiveLock)
		return;
	entry_downgrade(instance->indexed->relid);
	instance->lock = ShareLock;
}

Instance *
instance_create_private(IndexedTable *indexed)
{
	return create_instance(indexed,
						   AllocSetContextCreate(TopTransactionContext,
												 "diskconn engine",
												 ALLOCSET_START_SMALL_SIZES),
						   false);
}

void
instance_free_private(Instance *instance)
{
	MemoryContextDelete(instance->host.home);
}

static bool
is_shared(const Instance *instance)
{
	return instance->state != &instance->private_state;
}

DcEngine *
instance_engine(Instance *instance)
{
	Assert(instance->state->sound);
	if (instance->built_at != instance->state->built_at || instance->in_use)
	{
		instance->built_at = 0;
		MemoryContextReset(instance->host.scratch);
		engine_check(dc_open(&instance->host.functions, instance->state->engine,
							 &instance->engine));
		instance->built_at = instance->state->built_at;
	}
	instance->in_use = true;
	return instance->engine;
}

void
instance_release(Instance *instance)
{
	instance->in_use = false;
	if (instance->lock != NoLock)
		entry_unlock(instance->indexed->relid, instance->lock);
	instance->lock = NoLock;
}

Moment
instance_moment(Instance *instance)
{
	const EngineState *state = instance->state;

	return (Moment){state->xmax, state->running.length / (int) sizeof(uint64),
					(const uint64 *) buffer_data(instance, &state->running)};
}

void
instance_copy(Instance *source, Instance *copy)
{
	const EngineState *from = source->state;
	EngineState state = *from;

	Assert(!is_shared(copy) && !copy->state->sound);
	engine_check(
		dc_copy(instance_engine(source), &copy->host.functions, &copy->engine));
	state.engine = dc_handle(copy->engine);
	state.running = state.own = (StateBuffer){0};
	buffer_assign(copy, &state.running, buffer_data(source, &from->running),
				  from->running.length, 0);
	buffer_assign(copy, &state.own, buffer_data(source, &from->own), from->own.length,
				  0);
	copy->built_at = state.built_at;
	*copy->state = state;
}

static void
begin_write(Instance *instance)
{
	instance->state->sound = false;
	instance->host.catching_up = false;
	instance->host.interrupted_at = 0;
	instance->host.report_progress = false;
	if (is_shared(instance))
	{
		Assert(instance->lock == ExclusiveLock);
		entry_begin_write(instance->host.entry);
	}
}

/* Records the new position.  Only now can anyone use the engine again. */
static void
end_write(Instance *instance, const Position *position, int own_kept)
{
	EngineState *state = instance->state;
	const OwnChanges *own = &position->own;

	/* An engine carries only changes that its moment does not hold already. */
	Assert(own->length == 0 || !moment_sees(&position->moment, own->xid));

	state->xmax = position->moment.xmax;
	buffer_assign(instance, &state->running, position->moment.running,
				  position->moment.nrunning * (int) sizeof(uint64), 0);
	buffer_assign(instance, &state->own, own_changes_data(own), own->length, own_kept);
	state->own_xid = own->xid;
	state->own_shortened_at = own->shortened_at;
	state->written_at = shared_clock_tick();
	state->sound = true;
	instance->in_use = false;
	if (is_shared(instance))
		entry_end_write(instance->host.entry);
}

static void
load_rows(void *arg, const DcRow *rows, size_t count)
{
	Instance *instance = arg;

	engine_check(dc_load(instance->engine, rows, count));
	instance->state->sites += (int64) count;
}

/* A backend has one progress report, and COPY or CLUSTER may be using it. */
static bool
start_progress(Oid table)
{
	if (MyBEEntry == NULL || MyBEEntry->st_progress_command != PROGRESS_COMMAND_INVALID)
		return false;
	pgstat_progress_start_command(PROGRESS_COMMAND_CREATE_INDEX, table);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_COMMAND,
								 PROGRESS_CREATEIDX_COMMAND_CREATE);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_PHASE,
								 PROGRESS_CREATEIDX_PHASE_BUILD);
	return true;
}

void
instance_build(Instance *instance, List *leaves, Snapshot snapshot,
			   const Position *position)
{
	const IndexedTable *indexed = instance->indexed;
	const Definition *definition = &indexed->definition;
	DcOptions options = {.metric = definition->metric,
						 .byte_keys = definition->key_kind != KEY_INTEGER,
						 .grouped = definition_has(definition, ROLE_GROUP),
						 .strategy =
							 is_shared(instance) ? definition->strategy : DC_DYNAMIC};
	ChangeTally own =
		changes_tally(own_changes_data(&position->own), position->own.length);
	EngineState *state = instance->state;
	Host *host = &instance->host;

	if (is_shared(instance))
	{
		entry_empty(host->entry);
		MemoryContextReset(host->scratch);
	}
	instance->built_at = 0;
	begin_write(instance);
	host->report_progress = start_progress(indexed->relid);

	engine_check(dc_create(&host->functions, &options, &instance->engine));
	state->left_out = scan_table(definition, leaves, snapshot, host->report_progress,
								 load_rows, instance);
	engine_check(dc_build(instance->engine));

	if (host->report_progress)
		pgstat_progress_end_command();
	state->sites -= own.sites;
	state->left_out -= own.left_out;
	state->engine = dc_handle(instance->engine);
	state->fingerprint = indexed->storage.fingerprint;
	state->built_at = instance->built_at = shared_clock_tick();
	end_write(instance, position, 0);
	registry_count(indexed->relid, definition->trigger, 1, 0);
}

static void
plan_own_changes(Instance *instance, const OwnChanges *own, Move *move)
{
	const EngineState *state = instance->state;
	int carried = state->own.length;
	int kept = 0;

	if (state->own_xid == own->xid && state->own_shortened_at == own->shortened_at)
		kept = Min(carried, own->length);
	if (carried > kept)
		changes_append(&move->changes, buffer_data(instance, &state->own) + kept,
					   carried - kept, true);
	if (own->length > kept)
	{
		const char *added = own_changes_data(own) + kept;

		changes_append(&move->changes, added, own->length - kept, false);
		move->pull += changes_tally(added, own->length - kept).changes;
	}
	move->own_kept = kept;
}

bool
instance_plan(Instance *instance, const Position *to, bool use_log, Move *move)
{
	const LogFilter *filter = &instance->indexed->filter;
	int64 limit = Max(2 * (int64) filter->stream.budget, instance->state->sites / 2);
	Moment from = instance_moment(instance);

	Assert(instance->state->sound);
	*move = (Move){.written_at = instance->state->written_at};
	initStringInfo(&move->changes);
	if (use_log && !log_read_gap(filter, &from, &to->moment, limit, &move->changes))
		return false;
	move->committed = changes_tally(move->changes.data, move->changes.len);
	move->backward = moment_precedes(&to->moment, &from);
	if (move->backward)
		move->pull = move->committed.changes;

	plan_own_changes(instance, &to->own, move);
	move->needed = move->changes.len > 0;
	changes_net(&move->changes);
	return true;
}

static DcStatus
apply_move(Instance *instance, DcEngine *engine, const Position *to, const Move *move)
{
	DcStrategy promised =
		is_shared(instance) ? instance->indexed->definition.strategy : DC_DYNAMIC;
	StrategyState *strategy = &instance->state->strategy;
	DcStatus status = DC_OK;
	size_t count;
	DcChange *changes = changes_unpack(&move->changes, &count);

	for (size_t i = 0; i < count; i++)
		row_hash_group(&instance->indexed->definition, &changes[i].row);
	if (!move->backward)
		status = strategy_before_move(strategy, promised, engine, &move->committed);
	if (status == DC_OK && count > 0)
		status = dc_apply(engine, changes, count);
	if (status == DC_OK && promised != DC_DYNAMIC)
		status = strategy_after_move(strategy, promised, engine,
									 !move->backward && to->own.length == 0);
	pfree(changes);
	return status;
}

bool
instance_move(Instance *instance, const Position *to, const Move *move)
{
	DcEngine *engine = instance_engine(instance);
	DcStatus status;

	Assert(move->written_at == instance->state->written_at);
	begin_write(instance);
	instance->host.catching_up = true;
	status = apply_move(instance, engine, to, move);
	instance->host.catching_up = false;

	if (status == DC_OK)
	{
		instance->state->sites += move->committed.sites;
		instance->state->left_out += move->committed.left_out;
		end_write(instance, to, move->own_kept);
		return true;
	}
	if (is_shared(instance))
	{
		entry_empty(instance->host.entry);
		entry_end_write(instance->host.entry);
	}
	if (status == DC_NOT_FOUND)
		ereport(WARNING, errcode(ERRCODE_INDEX_CORRUPTED),
				errmsg("rebuilding the diskconn index on table \"%s\"",
					   get_rel_name(instance->indexed->relid)),
				errdetail("A row was removed that the index did not hold."));
	else if (status != DC_NO_MEMORY)
		report_engine_failure(status);
	return false;
}
