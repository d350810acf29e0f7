/*
 * layout.h
 *	  Where each layer's state and workspace lie.
 */
#ifndef DISKCONN_UPDATE_LAYOUT_H
#define DISKCONN_UPDATE_LAYOUT_H

#include "engine/decremental/state.h"
#include "engine/density/state.h"
#include "engine/graph/state.h"
#include "engine/incremental/state.h"
#include "engine/proxy/state.h"
#include "engine/reveal/state.h"
#include "engine/strategy/state.h"
#include "engine/tree/state.h"

/* What an engine's handle names.  A change here calls for a new DC_LAYOUT_VERSION. */
typedef struct EngineState
{
	Shared shared;
	GraphState graph;
	TreeState tree;
	RevealState reveal;
	StrategyState strategy;
	ProxyState proxy;
	union
	{
		IncrementalState incremental;
		DecrementalState decremental;
	} own;

	/* If not zero, no rebuild saves memory until fewer bytes than this are in use. */
	uint64_t compact_below;
} EngineState;

/* What a process allocates to reach an engine. */
typedef struct LocalEngine
{
	DcEngine engine;
	GraphWork graph;
	TreeWork tree;
	RevealWork reveal;
	StrategyWork strategy;
	ProxyWork proxy;
	DensityWork density;
} LocalEngine;

/* The whole of an engine's shared state. */
static inline EngineState *
engine_state(const DcEngine *e)
{
	return (EngineState *) e->shared;
}

#endif
