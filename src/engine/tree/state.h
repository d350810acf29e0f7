/*
 * state.h
 *	  The tree layer's part of the shared state, and its workspace.
 */
#ifndef DISKCONN_TREE_STATE_H
#define DISKCONN_TREE_STATE_H

#include "engine/store/state.h"

typedef struct TreeState
{
	uint32_t sites;
	Lookup places; /* see places.c */
	Map high_places;
	double widest; /* radius since the last build */
	double
		horizon; /* no radius exceeds it, unless on the globe with no time; see covering.h */

	int time_level; /* see grid.h */

	/* From a group to the stand-in that has its sites that are not core, if it has any. */
	Map fringes;

	/* The stand-in for a group that has the overview's tree, or zero; and its places. */
	Ref overview;
	Map overview_places;
} TreeState;

/* Sites waiting for a bulk load; see staging.h. */
typedef struct Staging
{
	char **pages;
	size_t page_count;
	size_t page_capacity;
	uint32_t count;
	KeyList runs;      /* in a build, the first and last key of each run that ascends */
	bool out_of_order; /* the runs were too many to list */
	RefList groups;    /* of each site, in the bulk load of a grouped engine */
} Staging;

typedef struct TreeWork
{
	Staging staging;
	bool gathering; /* places, which cannot be looked up meanwhile */
} TreeWork;

#endif
