/*
 * check.c
 *	  Checking an engine's invariants.
 *
 * This checks that each record agrees with its neighbours.  That no edge or claim is
 * missing is left to audit.c, which compares the answers.
 */
#include "engine/verify/check.h"

#include "engine/decremental/region.h"
#include "engine/proxy/proxy.h"
#include "engine/proxy/shade.h"
#include "engine/tree/bvh.h"
#include "engine/tree/node_update.h"
#include "engine/tree/tree.h"
#include "engine/update/strategies.h"

typedef struct Check
{
	DcEngine *e;
	DcMismatch *mismatch;
	bool has_graph;
	bool has_regions;

	/* What has been found so far. */
	uint64_t sites;
	uint64_t vertices;
	uint64_t half_edges;
	uint64_t roots;
	uint64_t claims;
	uint64_t sheltered;
	uint64_t fresh_tallies;
	uint64_t hung_components;
} Check;

_Noreturn void
report_mismatch(DcEngine *e, DcMismatch *mismatch, const char *what, const DcKey *key)
{
	*mismatch = (DcMismatch){.what = what, .has_key = key != NULL};
	if (key != NULL)
		mismatch->key = *key;
	engine_fail(e, DC_MISMATCH);
}

static void
require(const Check *check, bool holds, const char *otherwise)
{
	if (!holds)
		report_mismatch(check->e, check->mismatch, otherwise, NULL);
}

/* Checks a cluster and all below it. */
static void
check_cluster(const Check *check, Ref ref)
{
	DcEngine *e = check->e;
	Cluster *cluster = cluster_at(e, ref);

	require(check, cluster->side == 0, "a search left its mark");
	require(check, cluster->size <= (uint64_t) 1 << cluster->level,
			"a cluster is too large for its level");
	if (cluster->level == 0)
		return;
	require(check, cluster->count >= 2, "a cluster has a single child");

	Cluster sum = forest_aggregate(e, cluster);

	require(check,
			summaries_equal(cluster_summary(&sum), cluster_summary(cluster)) &&
				sum.size == cluster->size && sum.levels == cluster->levels &&
				sum.anchor == cluster->anchor && sum.height == cluster->height,
			"a cluster's summary is out of date");
	for (unsigned i = 0; i < cluster->count; i++)
	{
		Ref below = cluster_children(e, cluster)[i];
		const Cluster *child = cluster_at(e, below);

		require(check, child->parent == ref, "a cluster does not know its parent");
		require(check,
				child->bundle ? child->level == cluster->level
							  : child->level < cluster->level,
				"a cluster's level is out of order");
		require(check,
				!cluster->bundle || bit_length(child->size) < bit_length(cluster->size),
				"a bundle does not outrank its child");
		check_cluster(check, below);
	}
	engine_poll(e, 20);
}

/* The next of the vertex's sites with this tag, from *slot on. */
static bool
find_tagged(const DcEngine *e, Ref vertex, uint32_t tag, uint32_t *slot, Site *site)
{
	const Node *node = node_at(e, vertex_at(e, vertex)->node);
	SiteBlock *blocks = node_blocks(e, node);

	for (; *slot < node->used; ++*slot)
	{
		if (key_tag(slot_key(e, blocks, *slot)) == tag &&
			*slot_vertex(e, blocks, *slot) == vertex &&
			!slot_is_vacant(e, blocks, *slot))
		{
			*site = slot_site(e, blocks, (*slot)++);
			return true;
		}
	}
	return false;
}

/*
 * Finding a witness in a very large clique by its tag would make the check quadratic.
 */
static bool
is_searchable(const DcEngine *e, Ref vertex)
{
	uint32_t weight = cover_own_summary(e, vertex).weight;

	/* A region's vertex has no sites of its own. */
	return weight > 0 && weight <= 16 * TILE_SLOTS;
}

static bool
witnesses_touch(const DcEngine *e, Ref u, const HalfEdge *edge)
{
	Site a;
	Site b;

	if (!is_searchable(e, u) || !is_searchable(e, edge->other))
		return true;
	for (uint32_t i = 0; find_tagged(e, u, edge->witness, &i, &a);)
		for (uint32_t j = 0;
			 find_tagged(e, edge->other, edge_twin(e, edge)->witness, &j, &b);)
			if (sites_touch(&e->geometry, &a, &b))
				return true;
	return false;
}

static void
check_edges(Check *check, Ref ref)
{
	DcEngine *e = check->e;
	const Vertex *vertex = vertex_at(e, ref);
	const HalfEdge *edges = vertex_edges(e, vertex);
	uint32_t levels = 0;

	for (uint32_t i = 0; i < vertex->degree; i++)
	{
		const HalfEdge *edge = &edges[i];
		const HalfEdge *twin = edge_twin(e, edge);

		require(check,
				twin->other == ref && twin->twin == i && twin->level == edge->level,
				"an edge's halves disagree");
		require(check, i == 0 || edges[i - 1].level <= edge->level,
				"a vertex's edges are out of order");
		require(check, adjacency_find(e, ref, edge->other) == edge,
				"an edge is doubled");
		require(check,
				forest_top_below(e, ref, edge->level + 1U) ==
					forest_top_below(e, edge->other, edge->level + 1U),
				"an edge leaves the cluster of its level");
		require(check, ref < edge->other || witnesses_touch(e, ref, edge),
				"an edge's witnesses do not touch");
		require(check, edge->cursor == 0 || node_at(e, vertex->node)->bvh != 0,
				"an edge has a cursor where there is no large clique");
		levels |= 1U << edge->level;
		engine_poll(e, 50);
	}
	require(check, levels == vertex->cluster.levels, "a vertex has the wrong levels");
	check->half_edges += vertex->degree;
}

static bool
has_shelter(const DcEngine *e, Ref ref)
{
	unsigned given = 0;
	const Vertex *vertex = vertex_at(e, ref);
	Site site;

	for (uint32_t i = 0; i < vertex->degree; i++)
	{
		const HalfEdge *edge = &vertex_edges(e, vertex)[i];

		if (!is_searchable(e, edge->other))
			return true;
		for (uint32_t slot = 0;
			 find_tagged(e, edge->other, edge_twin(e, edge)->witness, &slot, &site);)
			given |= shelter_given(e, ref, &site);
	}
	return (vertex->cluster.flags & ~given) == 0;
}

static void
check_vertex(Check *check, Ref node, Ref ref)
{
	DcEngine *e = check->e;
	const Vertex *vertex = vertex_at(e, ref);
	Ref root = forest_root(e, ref);

	require(check, vertex->node == node, "a vertex does not know its node");
	require(check,
			summaries_equal(cover_own_summary(e, ref),
							node_vertex_summary(e, node_at(e, node), ref)) &&
				summaries_equal(cluster_summary(&vertex->cluster),
								cover_total_summary(e, ref)),
			"a vertex's summary is out of date");
	require(check, (vertex->claimant == 0) == (cover_first_claim(e, ref) == 0),
			"a vertex is a claimant with no claim");
	check_edges(check, ref);
	require(check, vertex->cluster.flags == 0 || has_shelter(e, ref),
			"a vertex has lost its shelter");
	check->sheltered += vertex->cluster.flags != 0;
	for (Ref claim = cover_first_claim(e, ref); claim != 0;
		 claim = proxy_at(e, claim)->next_claim)
	{
		const Node *claimed = node_at(e, claim);
		bool covered = !is_searchable(e, ref);
		Site site;

		for (uint32_t i = 0;
			 !covered &&
			 find_tagged(e, ref, proxy_node(claimed)->cover_witness, &i, &site);)
			covered = site_covers_node(e, &site, claimed);
		require(check, covered && proxy_node(claimed)->cover == ref,
				"a claim has no covering site");
		check->claims++;
	}
	if (cluster_at(e, root)->anchor == ref)
	{
		check_cluster(check, root);
		check->roots++;
	}
	check->vertices++;
}

static void
check_vertices(Check *check, Ref ref)
{
	DcEngine *e = check->e;
	const Node *node = node_at(e, ref);
	Ref vertices[TILE_SLOTS];
	uint64_t weight = 0;

	for (uint32_t i = node_list_vertices(e, node, vertices); i-- > 0;)
	{
		check_vertex(check, ref, vertices[i]);
		weight += cover_own_summary(e, vertices[i]).weight;
	}
	require(check, weight == (node->count > 0 ? node_whole_summary(e, node).weight : 0),
			"a node's vertices miss some of its sites");
}

static void
check_regions(Check *check, const Node *node)
{
	DcEngine *e = check->e;

	for (Ref region = decremental_node(node)->regions; region != 0;
		 region = region_at(e, region)->next)
	{
		require(check, bvh_is_sound(e, &region_at(e, region)->sites),
				"a region's storage is unsound");
		if (region_at(e, region)->vertex == 0)
			continue;
		check_edges(check, region_at(e, region)->vertex);
		check->vertices++;
	}
}

static void
check_sites(Check *check, Ref ref)
{
	DcEngine *e = check->e;
	const Geometry *g = &e->geometry;
	const Node *node = node_at(e, ref);
	Cell cell = node_cell(node);
	uint32_t count = 0;

	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		if (slot_is_vacant(e, node_blocks(e, node), slot))
			continue;

		Site site = slot_site(e, node_blocks(e, node), slot);
		Place place = node->group == e->tree->overview ? place_in_overview(e, site.key)
													   : place_of(e, site.key);
		int level = grid_site_level(g, site.radius);

		require(check, place.ref == ref && place.slot == slot,
				"a key does not lead to its site");
		require(check,
				grid_holds(g, &cell, site.at, site.time) &&
					(node->is_tile ? level <= cell.level : level == cell.level),
				"a site is in the wrong node");
		count++;
		engine_poll(e, 10);
	}
	require(check, count == node->count, "a node miscounts its sites");
	require(check,
			node->bvh != 0 ? !node->is_tile && bvh_is_sound(e, node)
						   : count == node->used && count <= TILE_SLOTS,
			"a node's storage is unsound");
	check->sites += count;
}

static void
check_tally(Check *check, const Node *node)
{
	require(check,
			proxy_node(node)->unsettled == 0 &&
				(proxy_node(node)->cover == 0 || proxy_node(node)->tally_is_fresh),
			"a claim is unsettled");
	if (!proxy_node(node)->tally_is_fresh)
		return;

	Tally tally = cover_count(check->e, node);

	require(check,
			tally.components == proxy_node(node)->tally.components &&
				summaries_equal((Summary){tally.least, tally.weight},
								(Summary){proxy_node(node)->tally.least,
										  proxy_node(node)->tally.weight}),
			"a tally is out of date");
	check->fresh_tallies++;
	check->hung_components += proxy_node(node)->cover != 0 ? tally.components : 0;
}

/* Under the dynamic strategy, only what is under a claim may be dormant or owed a review. */
static void
check_shade(const Check *check, const Node *node)
{
	const DcEngine *e = check->e;

	require(check, !(node->dormant || proxy_node(node)->owed) || shade_is_over(e, node),
			"a node is dormant in the open");
	require(check, !node->dormant || (proxy_node(node)->owed && node->vertices == 1),
			"a dormant node is unsound");
	require(check, !node->all_dormant || node->dormant || node->count == 0,
			"a node that is awake passes for dormant");
	require(check,
			node->parent == 0 || node->all_dormant ||
				!node_at(e, node->parent)->all_dormant,
			"a subtree passes for dormant");
}

static void
check_node(DcEngine *e, Ref ref, void *arg)
{
	Check *check = arg;
	const Node *node = node_at(e, ref);
	Cell cell = node_cell(node);
	Box extent = node_measure(e, node);
	bool one_way = strategy_of(e)->one_way;
	uint64_t total = node->count;

	require(check, one_way || !node_is_idle(node), "a node is idle");
	require(check, box_contains(&node->extent, &extent), "an extent is too small");
	for (int half = 0; half < 2; half++)
	{
		const Node *child = node->child[half] ? node_at(e, node->child[half]) : NULL;

		if (child == NULL)
			continue;

		Cell below = node_cell(child);

		require(check,
				!node->is_tile && child->parent == ref && child->group == node->group &&
					child->level < node->level &&
					grid_holds(&e->geometry, &cell, child->corner, child->start) &&
					grid_half(&e->geometry, node->level, &below) == half,
				"a node is out of place");
		require(check,
				!check->has_graph || !proxy_node(node)->tally_is_fresh ||
					proxy_node(child)->tally_is_fresh,
				"a fresh tally rests on a stale one");
		total += child->total;
	}
	check_sites(check, ref);
	require(check, one_way ? node->total >= total : node->total == total,
			"a node's total is wrong");
	if (entry_at(e, node->group)->references == 0)
		return;
	if (check->has_graph)
	{
		check_vertices(check, ref);
		check_tally(check, node);
	}
	if (check->has_regions)
		check_regions(check, node);
	else if (check->has_graph)
		check_shade(check, node);
}

static void
check_copy(DcEngine *e, const Site *site, Ref group, void *check)
{
	Place place = place_in_overview(e, site->key);
	Site copy = place.ref != 0 ? place_site(e, place) : *site;

	(void) group;
	require(check, place.ref != 0 && sites_coincide(site, &copy),
			"the overview lacks a site");
}

static void
check_overview(DcEngine *e, DcMismatch *mismatch)
{
	Check check = {.e = e, .mismatch = mismatch};

	tree_visit(e, entry_at(e, e->tree->overview)->tree, check_node, &check);
	tree_visit_sites(e, check_copy, &check);
	require(&check, check.sites == e->tree->sites, "the overview has too many sites");
}

void
check_invariants(DcEngine *e, DcMismatch *mismatch)
{
	Check check = {.e = e,
				   .mismatch = mismatch,
				   .has_graph = strategy_of(e)->reader == &proxy_reader,
				   .has_regions = strategy_of(e) == &decremental_strategy};

	tree_visit_all(e, check_node, &check);
	require(&check, check.sites == e->tree->sites, "the count of sites is wrong");
	if (e->tree->overview != 0)
		check_overview(e, mismatch);
	if (!check.has_graph)
		return;
	require(&check,
			check.vertices == e->graph->vertices &&
				check.half_edges == 2 * e->graph->edges &&
				check.roots == e->graph->components &&
				check.claims == e->proxy->claims &&
				check.sheltered == e->proxy->sheltered &&
				check.fresh_tallies == e->proxy->fresh_tallies &&
				check.hung_components == e->proxy->hung_components,
			"a running count is wrong");
}
