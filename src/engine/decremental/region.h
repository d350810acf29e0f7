/*
 * region.h
 *	  The regions of sections 6.1 and 7 of the paper.
 */
#ifndef DISKCONN_DECREMENTAL_REGION_H
#define DISKCONN_DECREMENTAL_REGION_H

#include "engine/decremental/state.h"
#include "engine/reveal/reveal.h"

typedef struct Region
{
	Node sites; /* a set of reveal/reveal.c, under the region's own name */
	Ref vertex; /* zero while it has no sites */
	Ref next;   /* of the same canonical path */
} Region;

/* The region with this name. */
static inline Region *
region_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

/*
 * Makes the regions of a new tree, without vertices.  Enters each site's regions, and
 * its slot in each, in the map of memberships.
 */
extern void regions_build(DcEngine *e, Ref tree);

/*
 * A walk over the regions above a node, which starts as {node}.  Between them they
 * hold every site of a higher level that may touch one of the node's.
 */
typedef struct RegionWalk
{
	const Node *path;
	Ref region;
} RegionWalk;

/* Moves the walk to its next region, and returns that, or zero at the end. */
static inline Ref
regions_next(const DcEngine *e, RegionWalk *walk)
{
	walk->region = walk->region != 0 ? region_at(e, walk->region)->next
									 : decremental_node(walk->path)->regions;
	while (walk->region == 0 && decremental_node(walk->path)->path_above != 0)
	{
		walk->path = node_at(e, decremental_node(walk->path)->path_above);
		walk->region = decremental_node(walk->path)->regions;
	}
	return walk->region;
}

#endif
