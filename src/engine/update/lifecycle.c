/*
 * lifecycle.c
 *	  Creating, opening, copying and destroying engines.
 */
#include "engine/update/lifecycle.h"

#include <string.h>

#include "engine/store/arena.h"
#include "engine/tree/block.h"

static DcEngine *
make_local(const DcHost *host, DcHandle handle)
{
	LocalEngine *local = host->scratch_allocate(host->arg, sizeof(LocalEngine));

	if (local == NULL)
		return NULL;

	EngineState *state = host->address(host->arg, handle);
	DcEngine *e = &local->engine;

	*local = (LocalEngine){.engine = {.shared = &state->shared,
									  .graph = &state->graph,
									  .tree = &state->tree,
									  .reveal = &state->reveal,
									  .strategy = &state->strategy,
									  .proxy = &state->proxy,
									  .own_state = &state->own,
									  .graph_work = &local->graph,
									  .tree_work = &local->tree,
									  .reveal_work = &local->reveal,
									  .strategy_work = &local->strategy,
									  .proxy_work = &local->proxy,
									  .density_work = &local->density,
									  .handle = handle,
									  .host = *host,
									  .vectors = best_vectors(),
									  .size = sizeof(LocalEngine)}};
	geometry_init(&e->geometry, &e->shared->options.metric);
	e->counts = host->work != NULL ? host->work : &e->own_counts;
	e->byte_keys = e->shared->options.byte_keys;
	e->dense = e->shared->options.min_points > 1;
	blocks_lay_out(e);
	return e;
}

DcStrategy
dc_usable_strategy(const DcOptions *options)
{
	if (options->min_points > 1 ||
		(options->metric.timed && options->strategy == DC_DECREMENTAL))
		return DC_DYNAMIC;
	return options->strategy;
}

DcStatus
dc_create(const DcHost *host, const DcOptions *options, DcEngine **engine)
{
	DcHandle handle = host->allocate(host->arg, sizeof(EngineState));

	*engine = NULL;
	if (handle == 0)
		return DC_NO_MEMORY;

	EngineState *state = host->address(host->arg, handle);

	memset(state, 0, sizeof(EngineState));
	state->shared.options = *options;
	state->shared.options.strategy = dc_usable_strategy(options);
	state->shared.phase = PHASE_LOADING;
	*engine = make_local(host, handle);
	if (*engine == NULL)
		host->release(host->arg, handle);
	return *engine != NULL ? DC_OK : DC_NO_MEMORY;
}

DcHandle
dc_handle(const DcEngine *engine)
{
	return engine->handle;
}

DcStatus
dc_open(const DcHost *host, DcHandle handle, DcEngine **engine)
{
	*engine = make_local(host, handle);
	return *engine != NULL ? DC_OK : DC_NO_MEMORY;
}

void
dc_close(DcEngine *engine)
{
	DcHost host = engine->host;

	scratch_free_all(engine);
	if (engine->base != NULL)
		host.scratch_release(host.arg, engine->base);
	host.scratch_release(host.arg, engine);
}

void
engine_release(const DcHost *host, DcHandle handle)
{
	while (handle != 0)
	{
		const Shared *shared = host->address(host->arg, handle);
		DcHandle successor = shared->successor;

		arena_release(host, &shared->arena);
		host->release(host->arg, handle);
		handle = successor;
	}
}

void
dc_destroy(DcEngine *engine)
{
	engine_release(&engine->host, engine->handle);
	dc_close(engine);
}

DcStatus
engine_enter(DcEngine *e, Phase phase)
{
	if (e->shared->phase != phase || e->shared->writing)
		return DC_BROKEN;
	e->geometry.time_level = e->tree->time_level;
	return arena_attach(e) ? DC_OK : DC_NO_MEMORY;
}

DcStatus
engine_enter_to_measure(DcEngine *e, Phase phase)
{
	if (is_globe(&e->geometry) && dc_load_proj() != NULL)
		return DC_NO_PROJ;
	return engine_enter(e, phase);
}

void
engine_admit(DcEngine *e, const DcDisk *disk)
{
	Shared *shared = e->shared;

	if (dc_disk_fault(&shared->options.metric, disk) != DC_DISK_OK)
		engine_fail(e, DC_BAD_DISK);
	if (shared->rows == MAX_ROWS)
		engine_fail(e, DC_TOO_LARGE);
	shared->rows++;
	e->tree->widest = greater(e->tree->widest, disk->radius);
}

static DcStatus
copy_state(DcEngine *e, const DcEngine *source)
{
	GUARD(e);
	arena_copy(e, source);

	Arena arena = e->shared->arena;

	*engine_state(e) = *engine_state(source);
	e->shared->arena = arena;
	e->shared->successor = 0;
	return DC_OK;
}

DcStatus
dc_copy(DcEngine *source, const DcHost *host, DcEngine **copy)
{
	DcStatus status = engine_enter(source, PHASE_READY);

	*copy = NULL;
	if (status == DC_OK)
		status = dc_create(host, &source->shared->options, copy);
	if (status == DC_OK && (status = copy_state(*copy, source)) != DC_OK)
	{
		dc_destroy(*copy);
		*copy = NULL;
	}
	return status;
}
