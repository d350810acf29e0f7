/*
 * neighbors.h
 *	  Keeping the counts of the sites that each site touches.
 */
#ifndef DISKCONN_DENSITY_NEIGHBORS_H
#define DISKCONN_DENSITY_NEIGHBORS_H

#include "engine/density/state.h"
#include "engine/tree/disk_search.h"

/* Whether a node has enough core sites to keep no counts. */
static inline bool
is_crowded(const DcEngine *e, const Node *node)
{
	return node->bvh != 0 && node->count >= e->shared->options.min_points;
}

/* A count stops here, so that a core site can lose a few neighbours before the next. */
static inline uint32_t
enough_neighbors(uint32_t min_points)
{
	return min_points + min_points / 2 + 2;
}

/* Where a slot keeps its site's count. */
static inline uint32_t *
slot_neighbors(const DcEngine *e, const Node *node, uint32_t slot)
{
	return &block_density(e, block_of(e, node_blocks(e, node), slot))
				->neighbors[slot % BLOCK_SLOTS];
}

/*
 * Counts the sites of a group that touch a site, until there are enough, and changes the
 * count of each by -1, 0 or 1.  Those for which that crosses min_points become doubtful.
 */
extern uint32_t neighbors_meet(DcEngine *e, Ref group, const Site *site, int change);

/* Gives the sites of a clique counts again, when it is about to lose one and cease to be crowded. */
extern void neighbors_resume(DcEngine *e, const Node *clique);

#endif
