/*
 * bvh.h
 *	  The order and the bounds of a node that has many sites.
 */
#ifndef DISKCONN_TREE_BVH_H
#define DISKCONN_TREE_BVH_H

#include "engine/tree/node.h"

#define LEAF_SLOTS 32

typedef struct Bounds
{
	Box centres;
	Box extent;
	double narrowest;
	double widest;
	Summary summary;
} Bounds;

/* Bounds 1 is the root, and those of i's children are 2i and 2i + 1. */
typedef struct Bvh
{
	uint32_t leaves;
	Bounds bounds[];
} Bvh;

static inline Bvh *
bvh_of(const DcEngine *e, const Node *node)
{
	return arena_at(e, node->bvh);
}

static inline const Bounds *
bvh_bounds(const DcEngine *e, const Node *node)
{
	return bvh_of(e, node)->bounds;
}

/* The slots in use of the leaf that starts at this slot. */
static inline uint32_t
bvh_leaf_count(const Node *node, uint32_t first)
{
	if (first >= node->used)
		return 0;
	return node->used - first < LEAF_SLOTS ? node->used - first : LEAF_SLOTS;
}

/* Makes a crowd of a clique that has just been filled. */
extern void bvh_rebuild(DcEngine *e, Ref ref);

/* After a site has been put in the last slot, or taken from any. */
extern void bvh_appended(DcEngine *e, Node *node);

extern bool bvh_vacated(DcEngine *e, Ref ref, uint32_t slot);

/* Sorts what appending has left unsorted, if it is time to.  This moves sites. */
extern uint32_t bvh_tidy(DcEngine *e, Ref ref);

/* Puts sites in a good order for slots.  Returns whether any may have moved. */
extern bool bvh_sort(DcEngine *e, Site *sites, size_t count);

extern void bvh_make_bounds(DcEngine *e, Node *node);
extern void bvh_drop_bounds(DcEngine *e, Node *node);

/* Measures the leaves from one slot's to another's, and all the bounds over them. */
extern void bvh_refit(DcEngine *e, const Node *node, uint32_t first, uint32_t last);

extern bool bvh_is_sound(const DcEngine *e, const Node *node);

#endif
