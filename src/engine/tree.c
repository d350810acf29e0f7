/*
 * tree.c
 *	  The shape of a group's tree, as sites come and go.
 *
 * The tree is compressed: a clique with no sites has two children, and a child may be
 * many levels below its parent.  So its size is linear in the number of sites, and no
 * range of radii or positions need be declared.
 *
 * A full tile is replanted as a subtree, and a subtree that has thinned out is
 * replanted as a tile.  Either costs about as much as inserting a tile's sites, and
 * the gap between the two thresholds spreads that over many updates.
 */
#include "tree.h"

#include "link.h"
#include "pile.h"
#include "plant.h"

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
	uint32_t position = 0;
	const MapEntry *group;

	while ((group = map_iterate(e, &e->shared->groups, &position)) != NULL)
		tree_visit(e, entry_at(e, group->ref)->tree, visit, arg);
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
forget_node(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	cover_forget(e, ref);
}

static void
uproot_sites(DcEngine *e, Ref ref, void *unused)
{
	const Node *node = node_at(e, ref);
	Ref vertices[TILE_SLOTS];
	uint32_t count = node_list_vertices(e, node, vertices);

	(void) unused;
	for (uint32_t slot = 0; slot < node->count; slot++)
	{
		Site site = slot_site(e, node_packs(e, node), slot);

		pile_add(e, &site);
	}
	for (uint32_t i = 0; i < count; i++)
		vertex_dissolve(e, vertices[i]);
}

static void
free_node(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	node_free(e, ref);
}

static void
connect_node(DcEngine *e, Ref ref, void *unused)
{
	(void) unused;
	link_node(e, ref);
	cover_seek(e, ref);
}

/*
 * Plants a subtree's sites anew, with one more if extra is given.  There are at most
 * TILE_SLOTS of them, and no crowds.
 */
static void
replant(DcEngine *e, Ref ref, const Site *extra)
{
	Node old = *node_at(e, ref);
	Ref *link = link_to(e, ref);
	size_t height = e->work.stack.count;
	Seed seeds[2][TILE_SLOTS + 1];
	Pile *pile = &e->work.pile;

	/* In this order, only claims on nodes outside the subtree reach the stack. */
	pile->count = 0;
	tree_visit(e, ref, forget_node, NULL);
	tree_visit(e, ref, uproot_sites, NULL);
	tree_visit(e, ref, free_node, NULL);
	if (extra != NULL)
		pile_add(e, extra);
	for (uint32_t i = 0; i < pile->count; i++)
		seeds[0][i] = make_seed(0, i);
	*link = plant(e, old.group, old.parent, old.level, seeds[0], seeds[1], pile->count);
	cover_outdate(e, old.parent);
	tree_visit(e, *link, connect_node, NULL);
	cover_seek_down_to(e, height);
}

/* Puts a new node at a link, above what was there, if anything. */
static void
insert_node(DcEngine *e, Ref *link, Ref group, Ref parent, int level, const double *at)
{
	Ref below = *link;
	Ref ref = node_create(e, group, parent, level, at, below == 0);

	if (below != 0)
	{
		Node *child = node_at(e, below);
		Node *node = node_at(e, ref);

		node->child[grid_half(&e->geometry, level, child->corner)] = below;
		node->extent = child->extent;
		child->parent = ref;
	}
	*link = ref;
	cover_outdate(e, parent);
	cover_seek(e, ref);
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

	for (;;)
	{
		if (*link == 0)
			insert_node(e, link, group, parent, ceiling, site->at);
		else if (node_at(e, *link)->level < ceiling)
		{
			Cell cell = node_cell(node_at(e, *link));

			if (level > cell.level || !grid_holds(g, &cell, site->at))
				insert_node(e, link, group, parent,
							grid_common_level(g,
											  level > cell.level ? level : cell.level,
											  cell.corner, site->at),
							site->at);
		}

		Node *node = node_at(e, *link);

		if (node->is_tile && node->count == TILE_SLOTS)
		{
			replant(e, *link, site);
			return 0;
		}
		box_include(&node->extent, &extent);
		if (node->is_tile || node->level == level)
			return *link;
		parent = *link;
		ceiling = node->level - 1;
		link = &node->child[grid_half(g, node->level, site->at)];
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

/* Takes out a node with no sites and at most one child. */
static void
splice(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);
	Ref child = node->child[0] | node->child[1];
	bool was_claimed = node->cover != 0;

	cover_forget(e, ref);
	cover_outdate(e, node->parent);
	*link_to(e, ref) = child;
	if (child != 0)
		node_at(e, child)->parent = node->parent;
	node_free(e, ref);
	if (child != 0 && was_claimed)
		cover_seek(e, child);
}

static bool
is_thin(const DcEngine *e, const Node *node)
{
	uint32_t count = node->count;

	for (int half = 0; half < 2; half++)
	{
		const Node *child = node->child[half] ? node_at(e, node->child[half]) : NULL;

		if (child != NULL && !child->is_tile)
			return false;
		count += child != NULL ? child->count : 0;
	}
	return !node->is_tile && node->crowd == 0 && count <= MERGE_SLOTS;
}

void
tree_shrink(DcEngine *e, Ref ref, const Site *site)
{
	Box extent = site_extent(&e->geometry, site);
	Node *node = node_at(e, ref);

	for (Node *above = node; reaches_edge(&e->geometry, &extent, &above->extent);
		 above = node_at(e, above->parent))
	{
		above->extent = node_measure(e, above);
		if (above->parent == 0)
			break;
	}
	while (node->count == 0 && (node->child[0] == 0 || node->child[1] == 0))
	{
		Ref parent = node->parent;

		splice(e, ref);
		if (parent == 0)
			return;
		ref = parent;
		node = node_at(e, ref);
	}

	/* Of two tiles that can merge one is this small, so the other need not look. */
	if (node->is_tile && node->count <= MERGE_SLOTS / 2 && node->parent != 0)
		ref = node->parent;
	if (is_thin(e, node_at(e, ref)))
		replant(e, ref, NULL);
}
