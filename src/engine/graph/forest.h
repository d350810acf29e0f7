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
	uint32_t levels; /* bit i, if over its own level: one has an edge of level i */
	Ref anchor;      /* the one of greatest height */
	unsigned height : 12;
	unsigned level : 5; /* zero for a vertex; a bundle has its owner's */
	unsigned count : 6; /* children */
	unsigned bundle : 1;
	unsigned side : 2;  /* which search has reached it; see graph.c */
	unsigned flags : 2; /* of a vertex, for the graph's user; they start as zero */
} Cluster;

typedef struct Inner
{
	Cluster cluster;
	Ref child[INLINE_CHILDREN]; /* with more, the first names an array of them */
} Inner;

/* The cluster, bundle or vertex with this name. */
static inline Cluster *
cluster_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

/* The array of a cluster's cluster->count children. */
static inline Ref *
cluster_children(const DcEngine *e, Cluster *cluster)
{
	Ref *child = ((Inner *) cluster)->child;

	return cluster->count > INLINE_CHILDREN ? arena_at(e, child[0]) : child;
}

/* The summary of all that a cluster's vertices carry. */
static inline Summary
cluster_summary(const Cluster *cluster)
{
	return (Summary){cluster->least, cluster->weight};
}

/* The root over a vertex or a cluster, which stands for its component. */
static inline Ref
forest_root(const DcEngine *e, Ref ref)
{
	while (cluster_at(e, ref)->parent != 0)
		ref = cluster_at(e, ref)->parent;
	return ref;
}

/*
 * Whether two vertices have one root.  It climbs from both in step, so that their cache
 * misses overlap, and knows by the sizes that a small root is not over a large cluster.
 */
static inline bool
forest_are_joined(const DcEngine *e, Ref u, Ref v)
{
	while (u != v)
	{
		const Cluster *a = cluster_at(e, u);
		const Cluster *b = cluster_at(e, v);

		if ((a->parent == 0 && a->size <= b->size) ||
			(b->parent == 0 && b->size <= a->size))
			return false;
		u = a->parent != 0 ? a->parent : u;
		v = b->parent != 0 ? b->parent : v;
	}
	return true;
}

/* The highest cluster over ref whose level is less than this, or else ref itself. */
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

/* A copy of an inner node, with its sums computed afresh from its children. */
extern Cluster forest_aggregate(const DcEngine *e, Cluster *cluster);

/*
 * Unites two roots of at most this level in one of exactly this level, and returns it.
 */
extern Ref forest_join(DcEngine *e, Ref a, Ref b, unsigned level);

/*
 * Makes a root of lower level a child of a cluster.  What lies above that cluster is
 * out of date until forest_settle().
 */
extern void forest_add(DcEngine *e, Ref owner, Ref root);

/*
 * Takes a child from its owner, and makes it a root.  What lies above the owner is out
 * of date until forest_settle().
 */
extern void forest_take(DcEngine *e, Ref child);

/*
 * Brings all above a cluster up to date, given a copy of it from before it changed.  Frees
 * the cluster if it has one child.
 */
extern void forest_settle(DcEngine *e, Ref owner, Cluster before);

/*
 * Adds a root to the cluster of this level over sibling, and returns that cluster,
 * which it makes if it was implicit.  sibling must be the highest cluster below the
 * level.
 */
extern Ref forest_add_beside(DcEngine *e, Ref sibling, Ref root, unsigned level);

/* Records the levels at which a vertex has edges, in it and all above it. */
extern void forest_set_levels(DcEngine *e, Ref vertex, uint32_t levels);

/* Changes what a vertex carries, which must not be empty, in it and all above it. */
extern void forest_set_summary(DcEngine *e, Ref vertex, Summary summary);

#endif
