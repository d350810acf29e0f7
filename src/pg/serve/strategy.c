/*
 * strategy.c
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

#include "pg/base/engine_status.h"
#include "pg/serve/strategy.h"

#define FIRST_PATIENCE 16
#define MAX_DETOURS 12

DcStatus
strategy_before_move(StrategyState *state, DcStrategy promised, DcEngine *engine,
					 const ChangeTally *committed)
{
	int64 removed = committed->added - committed->sites;
	bool is_dynamic = state->on_detour;

	if (promised == DC_DYNAMIC || state->broken ||
		(promised == DC_INCREMENTAL ? removed : committed->added) == 0)
		return DC_OK;
	*state = (StrategyState){.broken = true};
	return is_dynamic ? DC_OK : dc_set_strategy(engine, DC_DYNAMIC);
}

DcStatus
strategy_after_move(StrategyState *state, DcStrategy promised, DcEngine *engine,
					bool quiet)
{
	DcStats stats;

	engine_check(dc_get_stats(engine, &stats));
	if (state->broken || stats.strategy == promised)
		return DC_OK;
	if (!state->on_detour)
	{
		state->on_detour = true;
		state->patience =
			state->detours > 0 ? FIRST_PATIENCE << (2 * (state->detours - 1)) : 0;
		state->detours = Min(state->detours + 1, MAX_DETOURS);
	}
	if (!quiet || state->patience-- > 0)
		return DC_OK;
	state->on_detour = false;
	return dc_set_strategy(engine, promised);
}
