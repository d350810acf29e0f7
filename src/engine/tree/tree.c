/*
 * tree.c
 *	  The shape of a group's tree, as sites come and go.
 *
 * The tree is compressed: a clique with no sites has two children, and a child may be
 * many levels below its parent.  So its size is linear in the number of sites, and no
 * range of radii or positions need be declared.
 *
 * A full tile is rebuilt as a subtree, and a subtree that has thinned out is
 * rebuilt as a tile.  Either costs about as much as inserting a tile's sites, and
 * the gap between the two thresholds spreads that over many updates.
 */
#include "engine/tree/tree.h"

#include "engine/tree/bulk_load.h"
#include "engine/tree/covering.h"
#include "engine/tree/node_update.h"
#include "engine/tree/staging.h"

#define MERGE_SLOTS (TILE_SLOTS * 3 / 4)

void
tree_visit(DcEngine *e, Ref ref, NodeVisitor visit, void *arg)
{
	if (ref == 0)
		return;

	/* The visitor may free the node. */
	Ref lower = node_at(e, ref)->child[0];
	Ref upper = node_at(e, ref)->child[1];

	engine_poll(e, 50);
	visit(e, ref, arg);
	tree_visit(e, lower, visit, arg);
	tree_visit(e, upper, visit, arg);
}

void
tree_visit_all(DcEngine *e, NodeVisitor visit, void *arg)
{
	uint64_t position = 0;
	Ref group;

	while ((group = lookup_iterate(e, &e->shared->groups, &position)) != 0)
	{
		tree_visit(e, entry_at(e, group)->tree, visit, arg);
		tree_visit(e, tree_fringe(e, group), visit, arg);
	}
}

typedef struct SiteVisit
{
	SiteVisitor visit;
	void *arg;
} SiteVisit;

static void
visit_node_sites(DcEngine *e, Ref ref, void *arg)
{
	const SiteVisit *sites = arg;
	const Node *node = node_at(e, ref);

	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		Site site = slot_site(e, node_blocks(e, node), slot);

		if (!slot_is_vacant(e, node_blocks(e, node), slot))
			sites->visit(e, &site, node_group(e, node), sites->arg);
		engine_poll(e, 2);
	}
}

void
tree_visit_sites(DcEngine *e, SiteVisitor visit, void *arg)
{
	tree_visit_all(e, visit_node_sites, &(SiteVisit){visit, arg});
}

const Node *
tree_iterate(const DcEngine *e, uint64_t *position)
{
	Ref group;

	while ((group = lookup_iterate(e, &e->shared->groups, position)) != 0)
		if (entry_at(e, group)->tree != 0)
			return node_at(e, entry_at(e, group)->tree);
	return NULL;
}

/* Where the node's parent, or its group, points at it. */
static Ref *
link_to(const DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);

	if (node->parent == 0)
		return &entry_at(e, node->group)->tree;

	Ref *child = node_at(e, node->parent)->child;

	return &child[child[1] == ref];
}

static void
stage_and_free(DcEngine *e, Ref ref, void *unused)
{
	const Node *node = node_at(e, ref);

	ASSERT(node->bvh == 0);
	(void) unused;
	for (uint32_t slot = 0; slot < node->count; slot++)
		places_prefetch(e, slot_key(e, node_blocks(e, node), slot));
	for (uint32_t slot = 0; slot < node->count; slot++)
	{
		Site site = slot_site(e, node_blocks(e, node), slot);

		staging_add(e, &site);
		places_drop(e, site.key, (Place){ref, slot});
	}
	node_free(e, ref);
}

Ref
tree_rebuild(DcEngine *e, Ref ref, const Site *extra)
{
	Node old = *node_at(e, ref);
	Ref *link = link_to(e, ref);
	SortItem items[2][TILE_SLOTS + 1];
	Staging *staging = &e->tree_work->staging;

	staging->count = 0;
	tree_visit(e, ref, stage_and_free, NULL);
	if (extra != NULL)
		staging_add(e, extra);
	ASSERT(staging->count <= TILE_SLOTS + 1);
	for (uint32_t i = 0; i < staging->count; i++)
		items[0][i] = sort_item(0, i);
	*link = tree_bulk_load(e, old.group, old.parent, old.level, items[0], items[1],
						   staging->count);
	return *link;
}

/* Puts a new node at a link, above what was there, if anything. */
static void
insert_node(DcEngine *e, Ref *link, Ref group, Ref parent, int level, const Site *site)
{
	Ref below = *link;
	Ref ref = node_create(e, group, parent, level, site, below == 0);

	if (below != 0)
	{
		Node *child = node_at(e, below);
		Node *node = node_at(e, ref);
		Cell cell = node_cell(child);

		node->child[grid_half(&e->geometry, level, &cell)] = below;
		node->extent = child->extent;
		node->total = child->total;
		child->parent = ref;
	}
	*link = ref;
	list_push(e, &e->work.stack, ref);
}

Ref
tree_make_room(DcEngine *e, Ref group, const Site *site)
{
	const Geometry *g = &e->geometry;
	int level = grid_site_level(g, site->radius);
	int ceiling = grid_top_level(g);
	Box extent = site_extent(g, site);
	Ref *link = &entry_at(e, group)->tree;
	Ref parent = 0;
	Route route = grid_route(g, site->at, site->time);

	for (;;)
	{
		if (*link == 0)
			insert_node(e, link, group, parent, ceiling, site);
		else if (node_at(e, *link)->level < ceiling)
		{
			Cell cell = node_cell(node_at(e, *link));

			if (level > cell.level || !grid_holds(g, &cell, site->at, site->time))
			{
				cell.level = level > cell.level ? level : cell.level;
				insert_node(e, link, group, parent,
							grid_common_level(g, &cell, site->at, site->time), site);
			}
		}

		Node *node = node_at(e, *link);

		node->total++;
		box_include(&node->extent, &extent);
		if (node->is_tile || node->level == level)
			return *link;
		parent = *link;
		ceiling = node->level - 1;
		link = &node->child[route_half(g, &route, node->level)];
	}
}

/* Whether a box inside another might be what holds one of its sides out. */
static bool
reaches_edge(const Geometry *g, const Box *inner, const Box *outer)
{
	bool reaches = false;

	for (int axis = 0; axis < g->axes; axis++)
		reaches |= inner->low[axis] <= outer->low[axis] ||
				   inner->high[axis] >= outer->high[axis];
	return reaches;
}

/* Corrects the extents from a node up, after a change within a box. */
static void
remeasure(DcEngine *e, Node *node, const Box *changed)
{
	for (; reaches_edge(&e->geometry, changed, &node->extent);
		 node = node_at(e, node->parent))
	{
		node->extent = node_measure(e, node);
		if (node->parent == 0)
			break;
	}
}

void
tree_discount(DcEngine *e, Ref ref, const Site *site)
{
	const Geometry *g = &e->geometry;
	Box extent = site_extent(g, site);
	Node *node = node_at(e, ref);
	Route route = grid_route(g, site->at, site->time);

	/* Going down reads one cache line of each node; going up would read two. */
	for (Node *above = node_at(e, entry_at(e, node->group)->tree); above != node;
		 above = node_at(e, above->child[route_half(g, &route, above->level)]))
		above->total--;
	node->total--;

	remeasure(e, node, &extent);
}

void
tree_shift(DcEngine *e, Place place, const Site *to)
{
	Node *node = node_at(e, place.ref);
	Site from = place_site(e, place);
	Box extent = site_extent(&e->geometry, &from);
	Box after = site_extent(&e->geometry, to);

	ASSERT(node->is_tile);
	slot_fill(e, node_blocks(e, node), place.slot, to);
	box_include(&extent, &after);
	remeasure(e, node, &extent);
}

/*
 * Whether sites with this extent and near these times touch none that wide outside a
 * node's cell.
 */
static inline bool
encloses(const DcEngine *e, const Node *node, const Box *extent, Period period,
		 double widest)
{
	const Geometry *g = &e->geometry;
	int level = node->level - grid_time_steps(g, node->level);
	bool inside =
		!g->timed || (period.first >= node->start &&
					  period.last <= (node->start | grid_time_mask(g, node->level)));

	for (int axis = 0; axis < g->axes; axis++)
	{
		double low = extent->low[axis];
		double high = extent->high[axis];
		double side = power_of_two(grid_exponent(g, level, axis));

		inside &= low - extent_margin(g, low, widest) > node->corner[axis];
		inside &= high + extent_margin(g, high, widest) < node->corner[axis] + side;
	}
	return inside;
}

bool
tree_is_inland(const DcEngine *e, const Node *node, const Site *site, double widest)
{
	Box extent = site_extent(&e->geometry, site);

	return encloses(e, node, &extent, period_around(&e->geometry, site->time), widest);
}

/* With room for the widest site on each side, that is of a lower level, and so in no node above. */
Ref
tree_enclosing(const DcEngine *e, Ref ref, const Box *extent, Period period)
{
	double widest = e->tree->widest;

	for (;;)
	{
		const Node *node = node_at(e, ref);

		if (node->parent == 0 || (!wide_enough(&e->geometry, widest, node->level) &&
								  encloses(e, node, extent, period, widest)))
			return ref;
		ref = node->parent;
	}
}

Ref
tree_splice(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);
	Ref child = node->child[0] | node->child[1];
	Ref parent = node->parent;

	ASSERT(node_is_idle(node));
	*link_to(e, ref) = child;
	if (child != 0)
		node_at(e, child)->parent = parent;
	node_free(e, ref);
	return parent;
}

Ref
tree_find_thin(const DcEngine *e, Ref ref)
{
	if (ref != 0 && node_at(e, ref)->is_tile)
		ref = node_at(e, ref)->parent;
	if (ref == 0)
		return 0;

	const Node *node = node_at(e, ref);

	if (node->total > MERGE_SLOTS || node->bvh != 0)
		return 0;
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 && !node_at(e, node->child[half])->is_tile)
			return 0;
	return ref;
}
