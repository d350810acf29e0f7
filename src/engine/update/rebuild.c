/*
 * rebuild.c
 *	  Replacing an engine by one built from its own rows.
 *
 * The successor is built beside the engine, and then the two swap states, so the handle
 * that other processes hold stays good.
 */
#include "engine/update/rebuild.h"

#include "engine/strategy/duplicates.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/strategies.h"

/* Less waste than this is not worth a rebuild. */
#define TOLERATED_WASTE ((uint64_t) 64 * 1024)

/* An engine that holds this many times what it uses waits for its host no longer. */
#define OVERDUE 8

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
	while ((entry = map_iterate(e, &e->strategy->duplicates_by_row, &position)) != NULL)
	{
		const Duplicate *duplicate = arena_at(e, entry->ref);

		for (uint32_t i = 0; i < duplicate->copies; i++)
			carry_over(e, &duplicate->site, duplicate->group, &rebuild);
	}
	fresh->tree->widest = greater(fresh->tree->widest, widest);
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
	engine_release(&host, e->shared->successor);
	e->shared->successor = fresh->handle;

	/*
	 * Only the new engine may fail meanwhile, since a failure of e would leak its
	 * DcEngine.
	 */
	e->host.interrupted = NULL;
	status = build_successor(e, fresh, widest);
	e->host.interrupted = host.interrupted;
	e->shared->successor = 0;

	if (status == DC_OK)
	{
		EngineState old = *engine_state(e);
		char **base = e->base;
		uint32_t base_capacity = e->base_capacity;

		*engine_state(e) = *engine_state(fresh);
		e->shared->writing = old.shared.writing;
		e->generation = e->shared->arena.generation = old.shared.arena.generation + 1;
		e->geometry = fresh->geometry;
		e->base = fresh->base;
		e->base_capacity = fresh->base_capacity;
		*engine_state(fresh) = old;
		fresh->base = base;
		fresh->base_capacity = base_capacity;

		/* These named parts of the old state. */
		e->work.retired.count = 0;
		e->strategy_work->deferred.count = 0;
		e->proxy_work->unsettled.count = 0;
		e->proxy_work->owed.count = 0;
	}
	dc_destroy(fresh);
	return status;
}

/* A rebuild ends a one-way strategy's history, so those put it off for longer. */
static bool
is_wasteful(const DcEngine *e)
{
	const Shared *shared = e->shared;

	if (strategy_of(e)->one_way)
		return e->strategy->departures > 3 * shared->rows + HISTORY_LENGTH;
	return shared->arena.held > 2 * shared->arena.used + TOLERATED_WASTE;
}

void
engine_accept_waste(DcEngine *e)
{
	if (is_wasteful(e))
		engine_state(e)->compact_below = e->shared->arena.used / 2 + 1;
}

bool
engine_is_due_for_compaction(const DcEngine *e)
{
	uint64_t below = engine_state(e)->compact_below;

	return is_wasteful(e) && (below == 0 || e->shared->arena.used < below);
}

void
engine_compact(DcEngine *e)
{
	const Arena *arena = &e->shared->arena;

	/* The waste that was accepted is little beside what the engine has grown to. */
	if (arena->used > 4 * engine_state(e)->compact_below)
		engine_state(e)->compact_below = 0;
	if (!engine_is_due_for_compaction(e))
		return;
	if (e->host.replace_soon != NULL && arena->held < OVERDUE * arena->used &&
		e->host.replace_soon(e->host.arg))
		return;
	if (engine_rebuild(e, e->shared->options.strategy, 0) == DC_INTERRUPTED)
		engine_fail(e, DC_INTERRUPTED);
	engine_accept_waste(e);
}

DcStatus
dc_set_strategy(DcEngine *e, DcStrategy strategy)
{
	ENTER(e, PHASE_READY);

	/* The state changes only at the very end, so a failure does not break it. */
	return engine_rebuild(e, strategy, 0);
}
