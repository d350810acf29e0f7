/*
 * promise.c
 *	  Keeping a shared engine to the strategy that its index was promised.
 *
 * Only a committed change in the wrong direction breaks the promise, and it stays
 * broken until the next build.  The engine can take back its latest changes, which
 * serves most rollbacks and older snapshots.  What it cannot do, such as a DELETE tried
 * out on an insert-only table, turns it dynamic.  That is only a detour, and we turn it
 * back once the change is gone.  Each turn rebuilds the engine, so each further detour
 * is left to last four times as long.
 */
#include "postgres.h"

#include "host.h"
#include "promise.h"

#define FIRST_PATIENCE 16
#define MAX_DETOURS 12

static const char *const names[] = {[DC_DYNAMIC] = "dynamic",
									[DC_INCREMENTAL] = "incremental",
									[DC_DECREMENTAL] = "decremental"};

const char *
strategy_name(DcStrategy strategy)
{
	return names[strategy];
}

bool
strategy_from_name(const char *name, DcStrategy *strategy)
{
	for (*strategy = 0; *strategy < lengthof(names); (*strategy)++)
	{
		if (strcmp(name, names[*strategy]) == 0)
			return true;
	}
	return false;
}

/* Given the committed changes that the engine is about to follow forward. */
DcStatus
promise_before_move(Promise *promise, DcStrategy promised, DcEngine *engine,
					const ChangeTally *committed)
{
	int64 removed = committed->added - committed->sites;
	bool is_dynamic = promise->on_detour;

	if (promised == DC_DYNAMIC || promise->broken ||
		(promised == DC_INCREMENTAL ? removed : committed->added) == 0)
		return DC_OK;
	*promise = (Promise){.broken = true};
	return is_dynamic ? DC_OK : dc_set_strategy(engine, DC_DYNAMIC);
}

/* A quiet move leaves nothing for the next reader to undo. */
DcStatus
promise_after_move(Promise *promise, DcStrategy promised, DcEngine *engine, bool quiet)
{
	DcStats stats;

	engine_check(dc_get_stats(engine, &stats));
	if (promise->broken || stats.strategy == promised)
		return DC_OK;
	if (!promise->on_detour)
	{
		promise->on_detour = true;
		promise->patience =
			promise->detours > 0 ? FIRST_PATIENCE << (2 * (promise->detours - 1)) : 0;
		promise->detours = Min(promise->detours + 1, MAX_DETOURS);
	}
	if (!quiet || promise->patience-- > 0)
		return DC_OK;
	promise->on_detour = false;
	return dc_set_strategy(engine, promised);
}
