/*
 * instance.c
 *	  An engine that knows which rows it holds, and how to build it.
 *
 * Shared and private engines differ only in their memory and their lock.  Either keeps
 * a copy of the uncommitted changes that it carries, so whoever comes next can undo
 * them, whatever has become of their owner.
 */
#include "postgres.h"

#include "commands/progress.h"
#include "utils/backend_status.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/base/work.h"
#include "pg/memory/pool.h"
#include "pg/serve/crew.h"
#include "pg/serve/instance.h"

#define MIN_BUFFER_BYTES 256

/* What hardly any engine takes less of. */
#define LEAST_BYTES_PER_ROW 48

/* One statement's large list of changes is not kept in memory for ever. */
#define BUFFER_SLACK 8

char *
instance_buffer(const Instance *instance, const StateBuffer *buffer)
{
	const DcHost *host = &instance->host.functions;

	return buffer->data != 0 ? host->address(host->arg, buffer->data) : NULL;
}

/* Gives the buffer a capacity that suits this length.  Returns whether it had one. */
static bool
buffer_fit(const Instance *instance, StateBuffer *buffer, int length)
{
	const DcHost *host = &instance->host.functions;
	int fitting = Max(length, MIN_BUFFER_BYTES);

	if (length <= buffer->capacity && buffer->capacity / BUFFER_SLACK <= fitting)
		return true;
	if (buffer->data != 0)
		host->release(host->arg, buffer->data);
	buffer->data = host->allocate(host->arg, 2 * (size_t) fitting);
	buffer->capacity = buffer->data != 0 ? 2 * fitting : 0;
	return false;
}

/* Makes the buffer a copy of data, whose first kept bytes it holds already. */
static void
buffer_assign(const Instance *instance, StateBuffer *buffer, const void *data,
			  int length, int kept)
{
	if (!buffer_fit(instance, buffer, length))
		kept = 0;
	Assert(length <= buffer->capacity);
	if (length > kept)
		memcpy(instance_buffer(instance, buffer) + kept, (const char *) data + kept,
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

static void
describe_wait(void *indexed)
{
	errcontext(
		"waiting while another process builds or updates the diskconn index on table \"%s\"",
		NameStr(((IndexedTable *) indexed)->name));
}

Instance *
instance_lock_shared(IndexedTable *indexed, LOCKMODE mode)
{
	ErrorContextCallback context = {error_context_stack, describe_wait, indexed};
	Instance *instance;

	if (indexed->shared == NULL)
		indexed->shared = create_instance(indexed, indexed->context, true);
	instance = indexed->shared;
	error_context_stack = &context;
	instance->host.entry =
		entry_lock(indexed->relid, indexed->definition.trigger, mode);
	error_context_stack = context.previous;
	instance->state = entry_state(instance->host.entry);
	instance->lock = mode;
	instance->host.poll_limit = 0;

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
instance_begin_successor(IndexedTable *indexed)
{
	Instance *instance = create_instance(indexed, CurTransactionContext, true);

	instance->host.entry = successor_begin(indexed->relid, indexed->definition.trigger);
	instance->state = entry_state(instance->host.entry);
	instance->lock = ExclusiveLock;
	return instance;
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
					(const uint64 *) instance_buffer(instance, &state->running)};
}

void
instance_copy(Instance *source, Instance *copy)
{
	const EngineState *from = source->state;
	EngineState state = *from;

	Assert(!instance_is_shared(copy) && !copy->state->sound);
	engine_check(
		dc_copy(instance_engine(source), &copy->host.functions, &copy->engine));
	state.engine = dc_handle(copy->engine);
	state.running = state.own = state.leaves = state.digests = (StateBuffer){0};
	buffer_assign(copy, &state.running, instance_buffer(source, &from->running),
				  from->running.length, 0);
	buffer_assign(copy, &state.own, instance_buffer(source, &from->own),
				  from->own.length, 0);
	copy->built_at = state.built_at;
	*copy->state = state;
}

void
instance_begin_write(Instance *instance)
{
	instance->state->sound = false;
	instance->host.catching_up = instance->host.yielding = false;
	instance->host.interrupted_at = 0;
	instance->host.poll_limit = 0;
	instance->host.report_progress = false;
	if (instance_is_shared(instance))
	{
		Assert(instance->lock == ExclusiveLock);
		entry_begin_write(instance->host.entry);
	}
}

bool
instance_make_room(Instance *instance, const Position *position)
{
	EngineState *state = instance->state;
	int running = position->moment.nrunning * (int) sizeof(uint64);

	Assert(!state->sound);
	(void) buffer_fit(instance, &state->running, running);
	(void) buffer_fit(instance, &state->own, position->own.length);
	return running <= state->running.capacity &&
		   position->own.length <= state->own.capacity;
}

void
instance_end_write(Instance *instance, const Position *position, int own_kept)
{
	EngineState *state = instance->state;
	const OwnChanges *own = &position->own;

	/* An engine carries only changes that its moment does not hold already. */
	Assert(own->length == 0 || own->xid == 0 ||
		   !moment_sees(&position->moment, own->xid));

	state->xmax = position->moment.xmax;
	buffer_assign(instance, &state->running, position->moment.running,
				  position->moment.nrunning * (int) sizeof(uint64), 0);
	buffer_assign(instance, &state->own, own_changes_data(own), own->length, own_kept);
	state->own_xid = own->xid;
	state->own_shortened_at = own->shortened_at;
	state->written_at = shared_clock_tick();
	state->sound = true;
	instance->in_use = false;
	if (!instance_is_shared(instance))
		return;
	entry_report(
		instance->host.entry, &position->moment,
		own->xid == 0 ? changes_tally(own_changes_data(own), own->length).changes : 0);
	entry_end_write(instance->host.entry);
}

void
instance_end_rewrite(Instance *instance)
{
	instance->state->sound = true;
	instance->in_use = false;
	if (instance_is_shared(instance))
		entry_end_write(instance->host.entry);
}

void
instance_abandon_write(Instance *instance, BuildReason loss)
{
	if (!instance_is_shared(instance))
		return;
	entry_empty(instance->host.entry, loss);
	entry_end_write(instance->host.entry);
}

void
instance_adopt_storage(Instance *instance, const uint64 *digests)
{
	const Storage *storage = &instance->indexed->storage;
	EngineState *state = instance->state;
	int count = list_length(storage->leaves);

	Assert(!state->sound);
	state->fingerprint = storage->fingerprint;
	state->common_print = storage->common_print;
	buffer_assign(instance, &state->leaves, storage->leaf_prints,
				  count * (int) sizeof(Leaf), 0);
	if (digests != NULL && instance_is_shared(instance))
		buffer_assign(instance, &state->digests, digests, count * (int) sizeof(uint64),
					  0);
}

static void
load_rows(void *arg, const DcRow *rows, size_t count)
{
	Instance *instance = arg;

	engine_check(dc_load(instance->engine, rows, count));
	instance->state->sites += (int64) count;
}

static void
fill_engine(Instance *instance, List *leaves, Snapshot snapshot, uint64 *digests)
{
	const Host *host = &instance->host;
	RowConsumer consumer = {.sink = load_rows,
							.arg = instance,
							.report_progress = host->report_progress,
							.digests = digests};
	DcHandle reservation = 0;
	Crew *crew;

	if (host->report_progress)
		pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, count_blocks(leaves));
	crew = crew_scan_table(&instance->indexed->definition, leaves, snapshot, &consumer);
	instance->state->left_out = consumer.left_out;
	if (crew != NULL && instance_is_shared(instance))
		reservation = entry_reserve(host->entry, (size_t) instance->state->sites *
													 LEAST_BYTES_PER_ROW);
	if (crew != NULL)
		crew_prepare_memory(crew, reservation);
	engine_check(dc_build(instance->engine));
	if (crew != NULL)
		crew_dismiss(crew);
	if (reservation != 0)
		entry_release(host->entry, reservation);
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

static void
describe_build(void *instance)
{
	errcontext("building the diskconn index on table \"%s\"",
			   NameStr(((Instance *) instance)->indexed->name));
}

void
instance_build(Instance *instance, List *leaves, Snapshot snapshot,
			   const Position *position, BuildReason reason)
{
	const IndexedTable *indexed = instance->indexed;
	const Definition *definition = &indexed->definition;
	DcOptions options = definition_options(definition);
	ChangeTally own =
		changes_tally(own_changes_data(&position->own), position->own.length);
	EngineState *state = instance->state;
	Host *host = &instance->host;
	ErrorContextCallback context = {error_context_stack, describe_build, instance};
	int64 polls = host->polls;
	uint64 *digests = NULL;

	if (!instance_is_shared(instance))
		options.strategy = DC_DYNAMIC;
	else
	{
		if (indexed->storage.partitioned)
			digests = palloc0(list_length(leaves) * sizeof(uint64));
		entry_empty(host->entry, BUILD_UNFINISHED);
		MemoryContextReset(host->scratch);
	}
	instance->built_at = 0;
	instance_begin_write(instance);
	error_context_stack = &context;
	host->report_progress = start_progress(indexed->relid);

	engine_check(dc_create(&host->functions, &options, &instance->engine));
	fill_engine(instance, leaves, snapshot, digests);

	if (host->report_progress)
		pgstat_progress_end_command();
	state->sites -= own.sites;
	state->left_out -= own.left_out;
	state->engine = dc_handle(instance->engine);
	state->work_per_row =
		WORK_PER_ROW + ((double) count_blocks(leaves) * WORK_PER_BLOCK +
						(double) (host->polls - polls) * WORK_PER_POLL) /
						   (double) Max(state->sites, 1);
	instance_adopt_storage(instance, digests);
	state->built_at = instance->built_at = shared_clock_tick();
	instance_end_write(instance, position, 0);
	error_context_stack = context.previous;
	registry_note_build(indexed->relid, definition->trigger, reason);
}

void
instance_build_committed(Instance *instance, List *leaves, const Moment *moment,
						 BuildReason reason)
{
	instance_build(instance, leaves, push_committed_snapshot(GetActiveSnapshot()),
				   &(Position){.moment = *moment}, reason);
	PopActiveSnapshot();
}
