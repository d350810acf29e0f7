/*
 * strategy.h
 *	  Keeping a shared engine to the strategy that its index was promised.
 */
#ifndef DISKCONN_PG_STRATEGY_H
#define DISKCONN_PG_STRATEGY_H

#include "pg/log/change.h"
#include "pg/memory/engine_state.h"

extern DcStatus strategy_before_move(StrategyState *state, DcStrategy promised,
									 DcEngine *engine, const ChangeTally *committed);
extern DcStatus strategy_after_move(StrategyState *state, DcStrategy promised,
									DcEngine *engine, bool quiet);

#endif
