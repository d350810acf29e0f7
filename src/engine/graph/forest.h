/*
 * forest.h
 *	  The cluster forest that holds the proxy graph's components.
 */
#ifndef DISKCONN_GRAPH_FOREST_H
#define DISKCONN_GRAPH_FOREST_H

#include "engine/store/summary.h"

#define INLINE_CHILDREN 8

/* What every node of the forest starts with.  It sums up the vertices below. */
typedef struct Cluster
{
	Key least;
	uint32_t weight;
	Ref parent;
	uint32_t size;   /* vertices */
	uint32_t levels; /* bit i: one of them has an edge of level i */
	Ref anchor;      /* the one of greatest height */
	unsigned height : 12;
	unsigned level : 5; /* zero for a vertex; a bundle has its owner's */
	unsigned count : 6; /* children */
	unsigned bundle : 1;
	unsigned side : 2; /* which search has reached it; see graph.c */
} Cluster;

typedef struct Inner
{
	Cluster cluster;
	Ref child[INLINE_CHILDREN]; /* with more, the first names an array of them */
} Inner;

static inline Cluster *
cluster_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

static inline Ref *
cluster_children(const DcEngine *e, Cluster *cluster)
{
	Ref *child = ((Inner *) cluster)->child;

	return cluster->count > INLINE_CHILDREN ? arena_at(e, child[0]) : child;
}

static inline Summary
cluster_summary(const Cluster *cluster)
{
	return (Summary){cluster->least, cluster->weight};
}

static inline Ref
forest_root(const DcEngine *e, Ref ref)
{
	while (cluster_at(e, ref)->parent != 0)
		ref = cluster_at(e, ref)->parent;
	return ref;
}

/* The highest cluster over ref whose level is less than this. */
static inline Ref
forest_top_below(const DcEngine *e, Ref ref, unsigned level)
{
	for (;;)
	{
		Ref parent = cluster_at(e, ref)->parent;

		if (parent == 0 || cluster_at(e, parent)->level >= level)
			return ref;
		ref = parent;
	}
}

/* The next cluster up, past any bundles; zero for a root. */
static inline Ref
forest_owner(const DcEngine *e, Ref ref)
{
	do
		ref = cluster_at(e, ref)->parent;
	while (ref != 0 && cluster_at(e, ref)->bundle);
	return ref;
}

/* What an inner node's summary should be. */
extern Cluster forest_aggregate(const DcEngine *e, Cluster *cluster);

/* Unites two roots of at most this level in one of exactly this level. */
extern Ref forest_join(DcEngine *e, Ref a, Ref b, unsigned level);

/*
 * Adding and taking children leave the nodes above the owner out of date, and may
 * leave the owner with one child, until forest_settle().
 */
extern void forest_add(DcEngine *e, Ref owner, Ref root);
extern void forest_take(DcEngine *e, Ref child);
extern void forest_settle(DcEngine *e, Ref owner);

/*
 * Adds a root to the cluster of this level over sibling, making that cluster if it
 * was implicit, and returns it.  sibling is the highest cluster below the level.
 */
extern Ref forest_add_beside(DcEngine *e, Ref sibling, Ref root, unsigned level);

extern void forest_set_levels(DcEngine *e, Ref vertex, uint32_t levels);
extern void forest_set_summary(DcEngine *e, Ref vertex, Summary summary);

#endif
