/*
 * engine_state.h
 *	  What is kept beside an engine, in the same memory.
 */
#ifndef DISKCONN_PG_ENGINE_STATE_H
#define DISKCONN_PG_ENGINE_STATE_H

#include "engine/engine.h"

/* How an engine stands to its index's strategy.  All zeroes after a build. */
typedef struct StrategyState
{
	bool broken;    /* a committed change went the wrong way */
	bool on_detour; /* it runs as dynamic for the time being */
	int detours;
	int patience; /* quiet moves still to come before the detour ends */
} StrategyState;

/* How far an engine has come with an overview; see overview.c. */
typedef enum OverviewState
{
	OVERVIEW_UNTRIED,
	OVERVIEW_CANCELLED,
	OVERVIEW_TRIED
} OverviewState;

/* After this many in vain, an engine compacts itself. */
#define MAX_SUCCESSORS 2

/* Bytes kept in the same memory as an engine. */
typedef struct StateBuffer
{
	DcHandle data;
	int length;
	int capacity;
} StateBuffer;

/* An engine, and exactly which rows it holds.  All zeroes means that there is none. */
typedef struct EngineState
{
	bool sound; /* false while it is being written, and so after a failed write */
	DcHandle engine;
	uint64 fingerprint; /* with its parts; see Storage */
	uint64 common_print;
	StateBuffer leaves;  /* their Leaf records */
	StateBuffer digests; /* of their committed rows, if the table is partitioned */
	double work_per_row; /* of its build */
	uint64 built_at;     /* these two are readings of the shared clock */
	uint64 written_at;

	/* It holds the committed rows of this Moment... */
	uint64 xmax;
	StateBuffer running;
	int64 sites;
	int64 left_out;

	/*
	 * ...as altered by these changes.  They are a transaction's that the moment does
	 * not see; or, with no xid, they take back the part of a move that was not made.
	 */
	StateBuffer own;
	uint64 own_xid;
	uint64 own_shortened_at;

	StrategyState strategy;
	OverviewState overview;

	/* Whether the worker is to replace it, and how often that has set out to; see compaction.c. */
	bool wasteful;
	int successors;
} EngineState;

#endif
