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
#include "engine/store/dictionary.h"

#define LEAF_SITES 8

typedef struct KdNode
{
	Box centres;
	double narrowest;
	double widest;
	Period times;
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

	*node = (KdNode){empty_box(), INFINITY, 0, {UINT64_MAX, 0}, false};
	for (size_t j = 0; j < count; j++)
	{
		Box centre = point_box(sites[j].at);

		box_include(&node->centres, &centre);
		node->narrowest = lesser(node->narrowest, sites[j].radius);
		node->widest = greater(node->widest, sites[j].radius);
		node->times = period_join(node->times, (Period){sites[j].time, sites[j].time});
	}
	engine_poll(search->e, (int32_t) count);
	if (count <= LEAF_SITES)
		return;
	split_sites(&search->e->geometry, sites, count, count / 2);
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
		!periods_meet(node->times, period_around(g, site->time)) ||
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

/* What one site finds among those that it touches. */
typedef struct Census
{
	const Site *site;
	uint32_t wanted; /* it stops once there are this many */
	uint32_t found;
	const Site *core; /* with the smallest key, of those that are known to be core */
} Census;

static void
take_census(const Search *search, Census *census, size_t i, const Site *sites,
			size_t count)
{
	const Geometry *g = &search->e->geometry;
	const KdNode *node = &search->nodes[i];
	const Site *site = census->site;

	if (census->found >= census->wanted ||
		!periods_meet(node->times, period_around(g, site->time)) ||
		!box_is_within(&node->centres, site->at,
					   reach(g, chord_beyond(g, site->radius + node->widest))))
		return;
	if (count > LEAF_SITES)
	{
		take_census(search, census, 2 * i, sites, count / 2);
		take_census(search, census, 2 * i + 1, sites + count / 2, count - count / 2);
		return;
	}
	for (size_t j = 0; j < count; j++)
	{
		if (!sites_touch(g, site, &sites[j]))
			continue;
		census->found++;
		if (sites[j].weight > 0 &&
			(census->core == NULL ||
			 key_less(search->e, sites[j].least, census->core->least)))
			census->core = &sites[j];
	}
	engine_poll(search->e, 10);
}

/* Hangs the border sites on their cores, and returns how many cores it has moved to the front. */
static size_t
keep_cores(const Search *search, size_t count, uint32_t min_points)
{
	Site *sites = search->sites;
	size_t cores = 0;

	for (size_t i = 0; i < count; i++)
	{
		Census census = {&sites[i], min_points, 0, NULL};

		take_census(search, &census, 1, sites, count);
		sites[i].weight = census.found >= min_points;
	}
	for (size_t i = 0; i < count; i++)
	{
		Census census = {&sites[i], min_points, 0, NULL};

		if (sites[i].weight > 0)
			continue;
		take_census(search, &census, 1, sites, count);
		search->parent[sites[i].key] =
			census.core != NULL ? (uint32_t) census.core->key : RECLUSTER_NOISE;
	}
	for (size_t i = 0; i < count; i++)
		if (sites[i].weight > 0)
			sites[cores++] = sites[i];
	return cores;
}

size_t
recluster(DcEngine *e, Site *sites, size_t count, uint32_t *parent)
{
	size_t nodes = (size_t) 2 << bit_length(count / LEAF_SITES);
	Search search = {e, sites, scratch_alloc(e, nodes * sizeof(KdNode)), parent};

	divide(&search, 1, sites, count);
	if (e->dense)
	{
		count = keep_cores(&search, count, e->shared->options.min_points);
		divide(&search, 1, sites, count);
	}
	for (size_t i = 0; i < count; i++)
		unite(&search, &sites[i], 1, sites, count);
	scratch_free(e, search.nodes);
	return count;
}
