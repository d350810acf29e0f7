/*
 * bvh.h
 *	  The bounding volume hierarchy (BVH) of a large clique.
 */
#ifndef DISKCONN_TREE_BVH_H
#define DISKCONN_TREE_BVH_H

#include "engine/geometry/clearing.h"
#include "engine/tree/node.h"

#define LEAF_SLOTS 32

typedef struct Bounds
{
	Box centres;
	Box extent;
	double narrowest;
	double widest;
	Period times;
	Summary summary;
	uint32_t count;
} Bounds;

/* What slow searches have shown about a run of slots. */
typedef struct Glade
{
	Clearing clearings[2]; /* the newer first */
	uint32_t count;
	uint32_t wasted_steps;  /* since the newer was made */
	uint32_t renewals;      /* of the clearings, since the diagram was */
	uint32_t voronoi_sites; /* how many the run had then */
	Ref voronoi; /* of the run's sites and perhaps of some that have left, or zero */
} Glade;

/* Only runs of this many leaves, or more, have one. */
#define GLADE_LEAVES 4

/* Bounds 1 is the root, and those of i's children are 2i and 2i + 1. */
typedef struct Bvh
{
	uint32_t leaves;
	Ref glades; /* an array beside the upper bounds, or zero; see clique_search.c */
	Bounds bounds[];
} Bvh;

/* The hierarchy of a large clique. */
static inline Bvh *
bvh_of(const DcEngine *e, const Node *node)
{
	return arena_at(e, node->bvh);
}

/* The bounds of that hierarchy.  Those at index 1 hold all its sites. */
static inline const Bounds *
bvh_bounds(const DcEngine *e, const Node *node)
{
	return bvh_of(e, node)->bounds;
}

/* How many runs may have a glade, counting the unused place 0. */
static inline uint32_t
bvh_glade_count(const Bvh *bvh)
{
	return 2 * bvh->leaves / GLADE_LEAVES;
}

/* A run's glade, or NULL if it has none. */
static inline Glade *
bvh_glade(const DcEngine *e, const Bvh *bvh, uint32_t run)
{
	if (bvh->glades == 0 || run >= bvh_glade_count(bvh))
		return NULL;
	return (Glade *) arena_at(e, bvh->glades) + run;
}

/* How many slots are in use in the leaf that starts at this slot. */
static inline uint32_t
bvh_leaf_count(const Node *node, uint32_t first)
{
	if (first >= node->used)
		return 0;
	return node->used - first < LEAF_SLOTS ? node->used - first : LEAF_SLOTS;
}

/* Sorts the sites of a new clique, which have no places yet, and gives it a hierarchy. */
extern void bvh_create(DcEngine *e, Ref ref);

/* Makes or mends the hierarchy after a site has been put in the last slot. */
extern void bvh_appended(DcEngine *e, Node *node);

/*
 * Mends the hierarchy after a slot has been emptied, or rebuilds it if half are
 * vacant.  Returns whether it did that, which moves sites.
 */
extern bool bvh_vacated(DcEngine *e, Ref ref, uint32_t slot);

/* Whether a large clique would still be one, with a site less. */
static inline bool
bvh_outlasts_removal(const Node *node)
{
	return node->count - 1 > node->used / 2 || node->count - 1 > TILE_SLOTS;
}

/*
 * Call after appending to any node.  Sorts a large clique's last slots if that is due.
 * Returns the first slot whose site may have moved, or NO_SLOT.
 */
extern uint32_t bvh_tidy(DcEngine *e, Ref ref);

/* Puts sites in the order of a k-d tree.  Returns whether any may have moved. */
extern bool bvh_sort(DcEngine *e, Site *sites, size_t count);

/* Gives a node a new hierarchy over its slots, in the order that they have. */
extern void bvh_make_bounds(DcEngine *e, Node *node);

/* Frees a node's hierarchy, if it has one. */
extern void bvh_drop_bounds(DcEngine *e, Node *node);

/* Measures again the leaves that hold slots first to last, and all above them. */
extern void bvh_refit(DcEngine *e, const Node *node, uint32_t first, uint32_t last);

/* Whether a node's hierarchy agrees with its sites. */
extern bool bvh_is_sound(const DcEngine *e, const Node *node);

#endif
