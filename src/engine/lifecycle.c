/*
 * lifecycle.c
 *	  Creating, opening, copying, rebuilding and destroying engines.
 */
#include "lifecycle.h"

#include "spare.h"
#include "tree.h"

static DcEngine *
make_view(const DcHost *host, DcHandle handle)
{
	DcEngine *e = host->scratch_allocate(host->arg, sizeof(DcEngine));

	if (e == NULL)
		return NULL;
	*e = (DcEngine){.shared = host->address(host->arg, handle),
					.handle = handle,
					.host = *host,
					.vectors = pack_best_vectors()};
	geometry_init(&e->geometry, &e->shared->options.metric);
	e->byte_keys = e->shared->options.byte_keys;
	e->pack_size = pack_size(&e->geometry);
	return e;
}

DcStatus
dc_create(const DcHost *host, const DcOptions *options, DcEngine **engine)
{
	DcHandle handle = host->allocate(host->arg, sizeof(Shared));

	*engine = NULL;
	if (handle == 0)
		return DC_NO_MEMORY;
	*(Shared *) host->address(host->arg, handle) =
		(Shared){.options = *options, .phase = PHASE_LOADING};
	*engine = make_view(host, handle);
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
	*engine = make_view(host, handle);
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

static void
release_shared(const DcHost *host, DcHandle handle)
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
	release_shared(&engine->host, engine->handle);
	dc_close(engine);
}

DcStatus
engine_enter(DcEngine *e, Phase phase)
{
	if (e->shared->phase != phase || e->shared->writing)
		return DC_BROKEN;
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
engine_admit(DcEngine *e, DcDisk disk)
{
	Shared *shared = e->shared;

	if (dc_disk_fault(&shared->options.metric, disk) != DC_DISK_OK)
		engine_fail(e, DC_BAD_DISK);
	if (shared->rows == MAX_ROWS)
		engine_fail(e, DC_TOO_LARGE);
	shared->rows++;
	shared->widest = greater(shared->widest, disk.radius);
}

static DcStatus
copy_state(DcEngine *e, const DcEngine *source)
{
	GUARD(e);
	arena_copy(e, source);

	Arena arena = e->shared->arena;

	*e->shared = *source->shared;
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

typedef struct Rebuild
{
	DcEngine *fresh;
	DcStatus status;
} Rebuild;

static void
carry_over(DcEngine *e, const Site *site, Ref group, void *arg)
{
	Rebuild *rebuild = arg;
	DcRow row = {key_export(e, site->key), site_disk(&e->geometry, site),
				 group_export(e, group)};

	if (rebuild->status == DC_OK)
		rebuild->status = dc_load(rebuild->fresh, &row, 1);
}

static DcStatus
build_successor(DcEngine *e, DcEngine *fresh, double widest)
{
	Rebuild rebuild = {fresh, DC_OK};
	uint32_t position = 0;
	const MapEntry *entry;

	tree_visit_sites(e, carry_over, &rebuild);
	while ((entry = map_iterate(e, &e->shared->spares_by_row, &position)) != NULL)
	{
		const Spare *spare = arena_at(e, entry->ref);

		for (uint32_t i = 0; i < spare->copies; i++)
			carry_over(e, &spare->site, spare->group, &rebuild);
	}
	fresh->shared->widest = greater(fresh->shared->widest, widest);
	return rebuild.status == DC_OK ? dc_build(fresh) : rebuild.status;
}

DcStatus
engine_rebuild(DcEngine *e, DcStrategy strategy, double widest)
{
	DcHost host = e->host;
	DcOptions options = e->shared->options;
	DcEngine *fresh;

	host.progress = NULL;
	options.strategy = strategy;

	DcStatus status = dc_create(&host, &options, &fresh);

	if (status != DC_OK)
		return status;

	/* Should the host abandon us here, the next rebuild or the end frees it. */
	release_shared(&host, e->shared->successor);
	e->shared->successor = fresh->handle;

	/* Only the new engine may fail meanwhile, or its view would be lost. */
	e->host.interrupted = NULL;
	status = build_successor(e, fresh, widest);
	e->host.interrupted = host.interrupted;
	e->shared->successor = 0;

	if (status == DC_OK)
	{
		Shared old = *e->shared;
		char **base = e->base;
		uint32_t base_capacity = e->base_capacity;

		*e->shared = *fresh->shared;
		e->shared->writing = old.writing;
		e->generation = e->shared->arena.generation = old.arena.generation + 1;
		e->base = fresh->base;
		e->base_capacity = fresh->base_capacity;
		*fresh->shared = old;
		fresh->base = base;
		fresh->base_capacity = base_capacity;

		/* These named parts of the old state. */
		e->work.unsettled.count = e->work.retired.count = e->work.parked.count = 0;
	}
	dc_destroy(fresh);
	return status;
}

DcStatus
dc_set_strategy(DcEngine *e, DcStrategy strategy)
{
	ENTER(e, PHASE_READY);

	/* The state changes only at the very end, so a failure does not break it. */
	return engine_rebuild(e, strategy, 0);
}
