/*
 * node.h
 *	  The nodes of the tree that holds a group's sites, and their storage.
 *
 * Each node is a grid cell, and its children lie in its two halves.  There are two
 * kinds:
 *
 * - A clique holds the sites of exactly its level that lie in its cell, if any.  They
 *   all touch, and make one vertex of the proxy graph.
 * - A tile is a leaf that stands in for a whole sparse subtree.  It holds at most
 *   TILE_SLOTS sites, of its level or any lower one, and has a vertex for each
 *   component that they form among themselves.
 *
 * Sites fill a node's slots from the first, with no gaps.  The exception is a large
 * clique: one that has outgrown a mask, and has a BVH.
 */
#ifndef DISKCONN_TREE_NODE_H
#define DISKCONN_TREE_NODE_H

#include "engine/geometry/grid.h"
#include "engine/store/summary.h"
#include "engine/tree/block.h"
#include "engine/tree/state.h"

#define TILE_SLOTS MASK_SLOTS
#define NODE_ANNEX 56

typedef struct Node
{
	/* The first cache line has all that a search needs on its way past. */
	Box extent; /* of the sites here and below */
	Ref child[2];
	uint32_t total; /* of those sites; where the tree keeps its shape, perhaps more */
	int16_t level;
	bool is_tile : 1;

	/* The proxy graph keeps these three. */
	bool dormant : 1; /* the sites here have one vertex, and searches pass them by */
	bool all_dormant : 1; /* and so do all below */
	uint8_t vertices;

	Ref blocks;
	uint32_t count; /* of the sites here */
	uint32_t used;  /* slots, vacant ones included */
	uint32_t capacity;
	Ref parent;
	Ref group;
	Ref bvh;         /* of a large clique; otherwise zero */
	uint32_t credit; /* see envelope.c */
	double corner[MAX_AXES];
	Instant start;

	Ref envelopes;

	/* For the strategy in force to lay out.  Zero in a new node. */
	_Alignas(8) unsigned char annex[NODE_ANNEX];
} Node;

_Static_assert(sizeof(Node) == 192, "a node fills three cache lines");
_Static_assert(offsetof(Node, blocks) == 64, "a search reads only the first");

/* The part of a node that belongs to the layers above. */
static inline void *
node_annex(const Node *node)
{
	return (void *) node->annex;
}

/* The node with this name. */
static inline Node *
node_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

/* The blocks of a node that has room for sites. */
static inline SiteBlock *
node_blocks(const DcEngine *e, const Node *node)
{
	return arena_at(e, node->blocks);
}

/* Starts fetching the sites of a node that has some, and is no large clique. */
static inline void
node_prefetch_blocks(const DcEngine *e, const Node *node)
{
	prefetch_range(node_blocks(e, node), (size_t) (node->count + BLOCK_SLOTS - 1) /
											 BLOCK_SLOTS * e->block_size);
}

/* The grid cell that a node stands for. */
static inline Cell
node_cell(const Node *node)
{
	return (Cell){
		{node->corner[0], node->corner[1], node->corner[2]}, node->start, node->level};
}

/* Whether a node's cell lasts into a period. */
static inline bool
node_is_during(const DcEngine *e, const Node *node, Period period)
{
	return !e->geometry.timed ||
		   periods_meet(period, (Period){node->start,
										 node->start | grid_time_mask(&e->geometry,
																	  node->level)});
}

/* The times that are near enough to some in a node's cell. */
static inline Period
node_period(const DcEngine *e, const Node *node)
{
	const Geometry *g = &e->geometry;

	return period_join(period_around(g, node->start),
					   period_around(g, node->start | grid_time_mask(g, node->level)));
}

/* The group that a node's sites are in, whichever of its trees they are in. */
static inline Ref
node_group(const DcEngine *e, const Node *node)
{
	return e->dense && entry_at(e, node->group)->references == 0
			   ? entry_at(e, node->group)->owner
			   : node->group;
}

/* What a site adds to its component. */
static inline Summary
site_summary(const DcEngine *e, const Site *site)
{
	return e->dense ? (Summary){site->least, site->weight} : (Summary){site->key, 1};
}

/* The vertex of a node that has just one. */
static inline Ref
node_only_vertex(const DcEngine *e, const Node *node)
{
	ASSERT(node->used > 0 && node->vertices <= 1);
	return node_blocks(e, node)->vertex[0];
}

/* The slots of one of a node's vertices; of a large clique, at most MASK_SLOTS. */
static inline Mask
node_members(const DcEngine *e, const Node *node, Ref vertex)
{
	if (node->vertices == 1)
		return mask_first(node->count);
	return blocks_of_vertex(e, node_blocks(e, node), node->count, vertex);
}

/*
 * Makes an empty node for the cell of this level that holds a site.  The caller
 * must point the parent at it.
 */
extern Ref node_create(DcEngine *e, Ref group, Ref parent, int level, const Site *site,
					   bool is_tile);

/* Writes the node's vertices to an array of TILE_SLOTS, and returns how many. */
extern uint32_t node_list_vertices(const DcEngine *e, const Node *node, Ref *vertices);

/*
 * Makes room for this many slots, no fewer than are in use, or frees all if zero.  The
 * blocks move.
 */
extern void node_set_capacity(DcEngine *e, Node *node, uint32_t slots);

/* Which of the MASK_SLOTS slots from first on have sites, counted from first. */
extern Mask node_window(const DcEngine *e, const Node *node, uint32_t first);

/* Gives all the node's sites to one vertex. */
extern void node_label(const DcEngine *e, const Node *node, Ref vertex);

/* The summary of the sites in some slots of a node. */
extern Summary node_summary(const DcEngine *e, const Node *node, Mask slots);

#endif
