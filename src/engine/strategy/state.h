/*
 * state.h
 *	  The strategy layer's part of the shared state, and its workspace.
 */
#ifndef DISKCONN_STRATEGY_STATE_H
#define DISKCONN_STRATEGY_STATE_H

#include "engine/store/state.h"

typedef struct StrategyState
{
	Map duplicates_by_key;
	Map duplicates_by_row;
	uint64_t departures; /* removals since the last build, under a one-way strategy */
} StrategyState;

typedef struct StrategyWork
{
	KeyList deferred; /* the keys that duplicate_defer() was given */
} StrategyWork;

#endif
