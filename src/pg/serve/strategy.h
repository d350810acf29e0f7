/*
 * strategy.h
 *	  Keeping a shared engine to the strategy that its index was promised.
 */
#ifndef DISKCONN_PG_STRATEGY_H
#define DISKCONN_PG_STRATEGY_H

#include "pg/log/change.h"
#include "pg/memory/engine_state.h"

/*
 * Turns the engine dynamic if the committed changes that it is about to follow break
 * the promise.
 */
extern DcStatus strategy_before_move(StrategyState *state, DcStrategy promised,
									 DcEngine *engine, const ChangeTally *committed);

/*
 * Starts or ends a detour.  A quiet move is one that leaves the next reader nothing to
 * undo.
 */
extern DcStatus strategy_after_move(StrategyState *state, DcStrategy promised,
									DcEngine *engine, bool quiet);

#endif
