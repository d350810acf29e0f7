/*
 * state.h
 *	  The graph layer's part of the shared state, and its workspace.
 */
#ifndef DISKCONN_GRAPH_STATE_H
#define DISKCONN_GRAPH_STATE_H

#include "engine/store/state.h"

typedef struct GraphState
{
	uint64_t vertices;
	uint64_t edges;
	uint64_t components;
} GraphState;

/* One end of the search for a replacement edge; see graph/graph.c. */
typedef struct SearchLists
{
	RefList clusters;
	RefList pending;
	RefList edges;
} SearchLists;

typedef struct GraphWork
{
	SearchLists search[2];
} GraphWork;

#endif
