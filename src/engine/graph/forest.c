/*
 * forest.c
 *	  The cluster forest that holds the proxy graph's components.
 *
 * A cluster of level i is a component of the edges of level at most i.  Its children
 * are the clusters of lower levels that it unites, so the leaves are vertices and
 * the roots are components.  A cluster with one child is left implicit, which keeps
 * the forest linear in size.
 *
 * A cluster may have any number of children.  When it has more than a few, those of
 * equal rank (the logarithm of the size) are gathered under a "bundle", which must
 * outrank them all.  So no node has over 32 direct children, and since level or rank
 * rises at each step up, a path to the root has O(log n) nodes.
 */
#include "engine/graph/forest.h"

#include <string.h>

#define RANKS 33
#define MAX_CHILDREN (RANKS + 1)
#define SPILL_SIZE (MAX_CHILDREN * sizeof(Ref))

/* Of a mask of levels, those that a cluster keeps. */
static inline uint32_t
levels_above(const Cluster *cluster, uint32_t levels)
{
	return levels & ~1U << cluster->level;
}

static inline void
include(const DcEngine *e, Cluster *sum, const Cluster *child)
{
	if (child->weight > 0 &&
		(sum->weight == 0 || key_less(e, child->least, sum->least)))
		sum->least = child->least;
	sum->weight += child->weight;
	sum->size += child->size;
	sum->levels |= levels_above(sum, child->levels);
	if (child->height > sum->height ||
		(child->height == sum->height && child->anchor < sum->anchor))
	{
		sum->height = child->height;
		sum->anchor = child->anchor;
	}
}

static inline void
copy_aggregate(Cluster *to, const Cluster *from)
{
	to->least = from->least;
	to->weight = from->weight;
	to->size = from->size;
	to->levels = levels_above(to, from->levels);
	to->anchor = from->anchor;
	to->height = from->height;
}

Cluster
forest_aggregate(const DcEngine *e, Cluster *cluster)
{
	const Ref *child = cluster_children(e, cluster);
	Cluster sum = *cluster;

	copy_aggregate(&sum, cluster_at(e, child[0]));
	for (unsigned i = 1; i < cluster->count; i++)
		include(e, &sum, cluster_at(e, child[i]));
	return sum;
}

static Ref
make_inner(DcEngine *e, unsigned level, const Ref *child, unsigned count)
{
	Ref ref = arena_alloc(e, sizeof(Inner));
	Inner *inner = arena_at(e, ref);

	inner->cluster = (Cluster){.level = level & 31, .count = count & 63};
	for (unsigned i = 0; i < count; i++)
	{
		inner->child[i] = child[i];
		cluster_at(e, child[i])->parent = ref;
	}
	inner->cluster = forest_aggregate(e, &inner->cluster);
	return ref;
}

static void
free_inner(DcEngine *e, Ref ref)
{
	Inner *inner = arena_at(e, ref);

	if (inner->cluster.count > INLINE_CHILDREN)
		arena_free(e, inner->child[0], SPILL_SIZE);
	arena_free(e, ref, sizeof(Inner));
}

static void
set_children(DcEngine *e, Cluster *cluster, const Ref *child, unsigned count)
{
	Inner *inner = (Inner *) cluster;

	ASSERT(count <= MAX_CHILDREN);
	if (cluster->count > INLINE_CHILDREN && count <= INLINE_CHILDREN)
		arena_free(e, inner->child[0], SPILL_SIZE);
	else if (cluster->count <= INLINE_CHILDREN && count > INLINE_CHILDREN)
		inner->child[0] = arena_alloc(e, SPILL_SIZE);
	cluster->count = count & 63;
	memcpy(cluster_children(e, cluster), child, count * sizeof(Ref));
}

static inline Ref *
find_child(const DcEngine *e, Cluster *parent, Ref ref)
{
	Ref *child = cluster_children(e, parent);

	while (*child != ref)
		child++;
	return child;
}

static void
unlist(DcEngine *e, Cluster *parent, Ref ref)
{
	Ref *child = cluster_children(e, parent);
	Ref kept[INLINE_CHILDREN];

	*find_child(e, parent, ref) = child[parent->count - 1];
	if (parent->count != INLINE_CHILDREN + 1)
	{
		parent->count--;
		return;
	}
	memcpy(kept, child, sizeof(kept));
	set_children(e, parent, kept, INLINE_CHILDREN);
}

/* Bundles the children of the commonest rank, if any two share one. */
static unsigned
bundle_some(DcEngine *e, Ref owner, Ref *child, unsigned count)
{
	uint8_t tally[RANKS] = {0};
	int commonest = 0;

	for (unsigned i = 0; i < count; i++)
	{
		int rank = bit_length(cluster_at(e, child[i])->size);

		if (++tally[rank] > tally[commonest])
			commonest = rank;
	}
	if (tally[commonest] < 2)
		return count;

	Ref members[INLINE_CHILDREN];
	unsigned taken = 0;
	unsigned kept = 0;

	for (unsigned i = 0; i < count; i++)
	{
		if (taken < INLINE_CHILDREN &&
			bit_length(cluster_at(e, child[i])->size) == commonest)
			members[taken++] = child[i];
		else
			child[kept++] = child[i];
	}
	child[kept] = make_inner(e, cluster_at(e, owner)->level, members, taken);
	cluster_at(e, child[kept])->bundle = 1;
	cluster_at(e, child[kept])->parent = owner;
	return kept + 1;
}

/* Lists a child under its owner, leaving the owner's summary alone. */
static void
enlist(DcEngine *e, Ref owner, Ref ref)
{
	Cluster *cluster = cluster_at(e, owner);
	unsigned count = cluster->count;
	Ref child[MAX_CHILDREN];

	cluster_at(e, ref)->parent = owner;
	if (count < INLINE_CHILDREN)
	{
		((Inner *) cluster)->child[cluster->count++] = ref;
		return;
	}
	memcpy(child, cluster_children(e, cluster), count * sizeof(Ref));
	child[count] = ref;
	set_children(e, cluster, child, bundle_some(e, owner, child, count + 1));
}

static bool
outranks_children(const DcEngine *e, Cluster *bundle)
{
	const Ref *child = cluster_children(e, bundle);
	uint32_t sizes = 0;

	for (unsigned i = 0; i < bundle->count; i++)
		sizes |= cluster_at(e, child[i])->size;
	return bit_length(bundle->size) > bit_length(sizes);
}

/*
 * Brings ref, whose children have changed, and the nodes up to its owner up to date,
 * undoing the bundles that no longer outrank their children.  Returns the owner.
 */
static Ref
refresh_to_owner(DcEngine *e, Ref ref)
{
	Ref loose[RANKS * INLINE_CHILDREN];
	unsigned count = 0;
	Cluster *cluster;

	while ((cluster = cluster_at(e, ref))->bundle)
	{
		Ref parent = cluster->parent;

		if (cluster->count > 1)
			*cluster = forest_aggregate(e, cluster);
		if (cluster->count <= 1 || !outranks_children(e, cluster))
		{
			memcpy(loose + count, cluster_children(e, cluster),
				   cluster->count * sizeof(Ref));
			count += cluster->count;
			unlist(e, cluster_at(e, parent), ref);
			free_inner(e, ref);
		}
		ref = parent;
	}
	while (count > 0)
		enlist(e, ref, loose[--count]);
	*cluster = forest_aggregate(e, cluster);
	return ref;
}

/*
 * Brings a node up to date, given that one child's sums have changed, without reading the
 * others.  Returns false, and does nothing, if that child may have been the source of something.
 */
static inline bool
adjust(const DcEngine *e, Cluster *parent, const Cluster *before, const Cluster *after)
{
	int rank = bit_length(parent->size - before->size + after->size);

	if (levels_above(parent, before->levels & ~after->levels) != 0 ||
		(before->anchor == parent->anchor && after->anchor != before->anchor) ||
		(before->least == parent->least &&
		 (after->least != before->least || after->weight == 0)))
		return false;
	if (parent->bundle && (parent->count <= 1 || rank < bit_length(parent->size) ||
						   rank <= bit_length(after->size)))
		return false;
	if (after->size > 0)
		include(e, parent, after);
	parent->size -= before->size;
	parent->weight -= before->weight;
	return true;
}

/*
 * Passes a change in a child of ref up to its owner, which it returns.  *before and *after then
 * describe the change in that.
 */
static Ref
adjust_to_owner(DcEngine *e, Ref ref, Cluster *before, Cluster *after)
{
	for (;;)
	{
		Cluster *cluster = cluster_at(e, ref);
		Cluster old = *cluster;

		if (!adjust(e, cluster, before, after))
		{
			old = cluster->bundle ? *cluster_at(e, forest_owner(e, ref)) : old;
			ref = refresh_to_owner(e, ref);
			cluster = cluster_at(e, ref);
		}
		*before = old;
		*after = *cluster;
		if (!cluster->bundle)
			return ref;
		ref = cluster->parent;
	}
}

static inline bool
sums_equal(const Cluster *a, const Cluster *b)
{
	return a->size == b->size && a->weight == b->weight && a->least == b->least &&
		   a->levels == b->levels && a->anchor == b->anchor;
}

/* Brings all above a cluster up to date, which still goes by these sums for it. */
static void
adjust_ancestors(DcEngine *e, Ref ref, Cluster before)
{
	Cluster after = *cluster_at(e, ref);

	while (after.parent != 0 && !sums_equal(&before, &after))
		adjust_to_owner(e, after.parent, &before, &after);
}

void
forest_add(DcEngine *e, Ref owner, Ref root)
{
	ASSERT(cluster_at(e, root)->parent == 0);
	ASSERT(cluster_at(e, root)->level < cluster_at(e, owner)->level);
	include(e, cluster_at(e, owner), cluster_at(e, root));
	enlist(e, owner, root);
}

void
forest_take(DcEngine *e, Ref child)
{
	Cluster taken = *cluster_at(e, child);

	unlist(e, cluster_at(e, taken.parent), child);
	cluster_at(e, child)->parent = 0;
	adjust_to_owner(e, taken.parent, &taken, &(Cluster){0});
}

static void
replace(DcEngine *e, Ref parent, Ref old, Ref new)
{
	cluster_at(e, new)->parent = parent;
	if (parent != 0)
		*find_child(e, cluster_at(e, parent), old) = new;
}

void
forest_settle(DcEngine *e, Ref owner, Cluster before)
{
	Inner *inner = arena_at(e, owner);

	if (inner->cluster.count == 1)
	{
		Ref child = inner->child[0];

		/* A lone bundle has the level already, and becomes the cluster. */
		cluster_at(e, child)->bundle = 0;
		replace(e, inner->cluster.parent, owner, child);
		free_inner(e, owner);
		owner = child;
	}
	adjust_ancestors(e, owner, before);
}

Ref
forest_add_beside(DcEngine *e, Ref sibling, Ref root, unsigned level)
{
	Cluster before = *cluster_at(e, sibling);
	Ref owner;

	if (before.parent != 0 && cluster_at(e, before.parent)->level == level)
	{
		owner = forest_owner(e, sibling);
		before = *cluster_at(e, owner);
		forest_add(e, owner, root);
	}
	else
	{
		owner = make_inner(e, level, (Ref[]){sibling, root}, 2);
		replace(e, before.parent, sibling, owner);
	}
	adjust_ancestors(e, owner, before);
	return owner;
}

Ref
forest_join(DcEngine *e, Ref a, Ref b, unsigned level)
{
	ASSERT(a != b);
	ASSERT(cluster_at(e, a)->parent == 0 && cluster_at(e, a)->level <= level);
	ASSERT(cluster_at(e, b)->parent == 0 && cluster_at(e, b)->level <= level);
	if (cluster_at(e, a)->level != level)
	{
		if (cluster_at(e, b)->level != level)
			return make_inner(e, level, (Ref[]){a, b}, 2);
		forest_add(e, b, a);
		return b;
	}

	Cluster *other = cluster_at(e, b);

	if (other->level != level)
	{
		forest_add(e, a, b);
		return a;
	}
	include(e, cluster_at(e, a), other);
	for (unsigned i = 0; i < other->count; i++)
		enlist(e, a, cluster_children(e, other)[i]);
	free_inner(e, b);
	return a;
}

void
forest_set_levels(DcEngine *e, Ref vertex, uint32_t levels)
{
	Cluster *cluster = cluster_at(e, vertex);
	uint32_t gained = levels & ~cluster->levels;
	uint32_t lost = cluster->levels & ~levels;

	cluster->levels = levels;
	while (cluster->parent != 0 && (gained | lost) != 0)
	{
		cluster = cluster_at(e, cluster->parent);

		const Ref *child = cluster_children(e, cluster);

		lost = levels_above(cluster, lost);
		for (unsigned i = 0; lost != 0 && i < cluster->count; i++)
			lost &= ~cluster_at(e, child[i])->levels;
		gained = levels_above(cluster, gained & ~cluster->levels);
		cluster->levels = (cluster->levels | gained) & ~lost;
	}
}

void
forest_set_summary(DcEngine *e, Ref vertex, Summary summary)
{
	Cluster *cluster = cluster_at(e, vertex);
	Summary old = cluster_summary(cluster);
	bool least_moves = summary.least != old.least;

	ASSERT(cluster->level == 0);
	cluster->least = summary.least;
	cluster->weight = summary.weight;
	while (cluster->parent != 0)
	{
		cluster = cluster_at(e, cluster->parent);
		cluster->weight += summary.weight - old.weight;
		if (!least_moves)
			continue;
		if (key_less(e, summary.least, cluster->least))
			cluster->least = summary.least;
		else if (cluster->least == old.least)
			cluster->least = forest_aggregate(e, cluster).least;
		else
			least_moves = false;
	}
}
