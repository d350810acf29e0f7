/*
 * region.c
 *	  The regions of sections 6.1 and 7 of the paper.
 *
 * A wide site may touch any number of narrow ones, so they meet through a region: a
 * clique of wide sites near some node, with one vertex of the proxy graph.
 *
 * Each node answers for the levels above its own, up to its parent's, so the path from
 * the root to a node answers for all the levels above it.  That path can be as long as
 * there are levels.  So the tree is cut into heavy paths, and each of those into
 * canonical paths in the manner of a Fenwick tree: the one that ends at the i-th node
 * from the top has as many nodes as i's lowest set bit.  A node then reaches the root
 * through O(log n) heavy paths of at most eleven canonical paths each, whatever the
 * radii, and a site is near O(1) nodes of its level, each in at most eleven.
 *
 * A canonical path's regions hold the sites of its levels that come near its lowest
 * node.  The paper makes cliques of them by cones.  We make them by piercing, which
 * works on the globe too and can be checked in rounded arithmetic: a region is the
 * sites that hold one point.  Each of these disks is wider than the node, so a few
 * points pierce them all.
 */
#include "engine/decremental/region.h"

typedef struct RegionBuild
{
	DcEngine *e;
	Ref tree;
	int widest_level;
	SiteList near;      /* the current path's sites */
	SiteList points;    /* that pierce them */
	RefList pierced_by; /* for each of those sites, its point's number */
	SiteList members;
} RegionBuild;

/* Collects the sites of levels above the node's, up to top, that come near it. */
static void
collect(RegionBuild *build, Ref from, const Node *lowest, int top)
{
	DcEngine *e = build->e;
	const Node *node = from != 0 ? node_at(e, from) : NULL;

	if (node == NULL || node->level <= lowest->level ||
		!boxes_meet(&node->extent, &lowest->extent))
		return;
	for (uint32_t slot = 0; slot < node->count && (node->is_tile || node->level <= top);
		 slot++)
	{
		Site site = slot_site(e, node_blocks(e, node), slot);

		engine_poll(e, 1);
		if (!site_meets(&e->geometry, &site, &lowest->extent))
			continue;

		int level = grid_site_level(&e->geometry, site.radius);

		if (level > lowest->level && level <= top)
			site_list_push(e, &build->near, &site);
	}
	collect(build, node->child[0], lowest, top);
	collect(build, node->child[1], lowest, top);
}

/* Whether a point is so far inside a disk that any two such disks touch. */
static bool
pierces(const Geometry *g, const Site *point, const Site *site)
{
	Site shrunk = *site;

	shrunk.radius = 0;
	if (sites_coincide(point, &shrunk))
		return true;
	shrunk.radius = site->radius * (1 - ROUNDING) - 2 * g->slack;
	return shrunk.radius > 0 && sites_touch(g, point, &shrunk);
}

static Site
any_site_under(const DcEngine *e, const Node *node)
{
	while (node->count == 0)
		node = node_at(e, node->child[0]);
	return slot_site(e, node_blocks(e, node), 0);
}

/*
 * Gives each site the number of a point that pierces it.  A new point goes on the way
 * from the node to the site, a cell's side deep in it, and so at least that far from
 * the other points.  Where rounding blurs a disk's rim by more, its centre serves.
 */
static void
pierce(RegionBuild *build, const Node *lowest)
{
	DcEngine *e = build->e;
	const Geometry *g = &e->geometry;
	Site origin = any_site_under(e, lowest);
	double depth = power_of_two(grid_exponent(g, lowest->level, g->axes - 1));

	build->points.count = 0;
	build->pierced_by.count = 0;
	for (size_t i = 0; i < build->near.count; i++)
	{
		const Site *site = &build->near.items[i];
		uint32_t number = 0;

		while (number < build->points.count &&
			   !pierces(g, &build->points.items[number], site))
			number++;
		list_push(e, &build->pierced_by, number);
		engine_poll(e, 5);
		if (number < build->points.count)
			continue;

		Site point = site_approach(g, &origin, site, greater(site->radius - depth, 0));

		if (!pierces(g, &point, site))
		{
			point = *site;
			point.radius = 0;
		}
		site_list_push(e, &build->points, &point);
	}
}

static void
make_region(RegionBuild *build, Node *lowest, uint32_t point)
{
	DcEngine *e = build->e;
	SiteList *members = &build->members;
	Ref ref = arena_alloc_zero(e, sizeof(Region));

	members->count = 0;
	for (size_t i = 0; i < build->near.count; i++)
		if (build->pierced_by.items[i] == point)
			site_list_push(e, members, &build->near.items[i]);
	reveal_fill(e, ref, members->items, members->count);
	for (uint32_t slot = 0; slot < members->count; slot++)
	{
		map_add(e, &decremental_state(e)->memberships, members->items[slot].key, ref,
				slot);
		engine_poll(e, 5);
	}
	region_at(e, ref)->next = decremental_node(lowest)->regions;
	decremental_node(lowest)->regions = ref;
}

/*
 * Makes the regions of a node and all below it.  position counts down its heavy path.
 */
static void
build_node(RegionBuild *build, Ref ref, uint32_t position)
{
	DcEngine *e = build->e;
	Node *node = node_at(e, ref);
	Ref above = ref;

	for (uint32_t steps = position & -position; steps > 0; steps--)
		above = node_at(e, above)->parent;
	if (node->level < build->widest_level)
	{
		build->near.count = 0;
		collect(build, build->tree, node,
				above != 0 ? node_at(e, above)->level : INT16_MAX);
		pierce(build, node);
		for (uint32_t point = 0; point < build->points.count; point++)
			make_region(build, node, point);
	}

	/* Walks need not stop at paths with no regions. */
	if (above != 0 && decremental_node(node_at(e, above))->regions == 0)
		above = decremental_node(node_at(e, above))->path_above;
	decremental_node(node)->path_above = above;

	uint32_t totals[2];

	for (int half = 0; half < 2; half++)
		totals[half] =
			node->child[half] != 0 ? node_at(e, node->child[half])->total : 0;
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			build_node(build, node->child[half],
					   half == (totals[1] > totals[0]) ? position + 1 : 1);
	engine_poll(e, 20);
}

void
regions_build(DcEngine *e, Ref tree)
{
	RegionBuild build = {.e = e,
						 .tree = tree,
						 .widest_level =
							 grid_site_level(&e->geometry, e->tree->widest)};

	build_node(&build, tree, 1);
	scratch_free(e, build.near.items);
	scratch_free(e, build.points.items);
	scratch_free(e, build.pierced_by.items);
	scratch_free(e, build.members.items);
}
