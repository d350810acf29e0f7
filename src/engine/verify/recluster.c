/*
 * recluster.c
 *	  Components computed from scratch, to check the engine's against.
 *
 * This uses no grid, cliques, covers or cluster forest, so that it shares no faults
 * with them.  Each site searches a k-d tree for the narrower sites that touch it, and
 * skips any subtree that is known to be all in its own set already.
 */
#include "engine/verify/recluster.h"

#include "engine/geometry/median.h"

#define LEAF_SITES 8

typedef struct KdNode
{
	Box centres;
	double narrowest;
	double widest;
	bool united;
} KdNode;

typedef struct Search
{
	DcEngine *e;
	Site *sites;
	KdNode *nodes; /* region i splits into 2i and 2i + 1 */
	uint32_t *parent;
} Search;

uint32_t
recluster_find(uint32_t *parent, uint32_t index)
{
	while (parent[index] != index)
	{
		parent[index] = parent[parent[index]];
		index = parent[index];
	}
	return index;
}

static inline uint32_t
set_of(const Search *search, const Site *site)
{
	return recluster_find(search->parent, (uint32_t) site->key);
}

static void
divide(const Search *search, size_t i, Site *sites, size_t count)
{
	KdNode *node = &search->nodes[i];

	*node = (KdNode){empty_box(), INFINITY, 0, false};
	for (size_t j = 0; j < count; j++)
	{
		Box centre = point_box(sites[j].at);

		box_include(&node->centres, &centre);
		node->narrowest = lesser(node->narrowest, sites[j].radius);
		node->widest = greater(node->widest, sites[j].radius);
	}
	engine_poll(search->e, (int32_t) count);
	if (count <= LEAF_SITES)
		return;
	split_sites(sites, count, count / 2);
	divide(search, 2 * i, sites, count / 2);
	divide(search, 2 * i + 1, sites + count / 2, count - count / 2);
}

static void
unite(const Search *search, const Site *site, size_t i, const Site *sites, size_t count)
{
	const Geometry *g = &search->e->geometry;
	KdNode *node = &search->nodes[i];
	double sum = site->radius + lesser(site->radius, node->widest);

	if (node->narrowest > site->radius ||
		!box_is_within(&node->centres, site->at, reach(g, chord_beyond(g, sum))) ||
		(node->united && set_of(search, sites) == set_of(search, site)))
		return;
	if (count > LEAF_SITES)
	{
		const Site *rest = sites + count / 2;

		unite(search, site, 2 * i, sites, count / 2);
		unite(search, site, 2 * i + 1, rest, count - count / 2);
		node->united = search->nodes[2 * i].united && search->nodes[2 * i + 1].united &&
					   set_of(search, sites) == set_of(search, rest);
		return;
	}
	for (size_t j = 0; j < count; j++)
		if (sites_touch(g, site, &sites[j]))
			search->parent[set_of(search, site)] = set_of(search, &sites[j]);
	node->united = true;
	for (size_t j = 1; j < count && node->united; j++)
		node->united = set_of(search, &sites[j]) == set_of(search, sites);
	engine_poll(search->e, 10);
}

void
recluster(DcEngine *e, Site *sites, size_t count, uint32_t *parent)
{
	size_t nodes = (size_t) 2 << bit_length(count / LEAF_SITES);
	Search search = {e, sites, scratch_alloc(e, nodes * sizeof(KdNode)), parent};

	divide(&search, 1, sites, count);
	for (size_t i = 0; i < count; i++)
		unite(&search, &sites[i], 1, sites, count);
	scratch_free(e, search.nodes);
}
