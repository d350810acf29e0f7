/*
 * state.h
 *	  The reveal layer's part of the shared state, and its workspace.
 */
#ifndef DISKCONN_REVEAL_STATE_H
#define DISKCONN_REVEAL_STATE_H

#include "engine/store/state.h"

typedef struct RevealState
{
	uint64_t random; /* the generator that assignments are drawn from */
} RevealState;

typedef struct RevealWork
{
	struct Candidate *candidates; /* see sample.c */
	size_t candidate_capacity;
} RevealWork;

#endif
