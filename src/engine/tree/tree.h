/*
 * tree.h
 *	  The shape of a group's tree, as sites come and go.
 *
 * Nothing here knows of vertices; the strategies see to those.
 */
#ifndef DISKCONN_TREE_TREE_H
#define DISKCONN_TREE_TREE_H

#include "engine/tree/places.h"

typedef void (*NodeVisitor)(DcEngine *e, Ref ref, void *arg);
typedef void (*SiteVisitor)(DcEngine *e, const Site *site, Ref group, void *arg);

/*
 * Calls visit on each node of a subtree, parents first.  ref may be zero, and the
 * visitor may free its node.
 */
extern void tree_visit(DcEngine *e, Ref ref, NodeVisitor visit, void *arg);

/* Calls visit on each node of every group's trees, parents first. */
extern void tree_visit_all(DcEngine *e, NodeVisitor visit, void *arg);

/* Calls visit on every site, one group after another. */
extern void tree_visit_sites(DcEngine *e, SiteVisitor visit, void *arg);

/* The root of the tree of core sites in a node's group, which must have some. */
static inline const Node *
tree_over(const DcEngine *e, Ref ref)
{
	return node_at(e, entry_at(e, node_group(e, node_at(e, ref)))->tree);
}

/* The root of the tree of a group's other sites, or zero. */
static inline Ref
tree_fringe(const DcEngine *e, Ref group)
{
	const MapEntry *fringe = e->dense ? map_find(e, &e->tree->fringes, group) : NULL;

	return fringe != NULL ? entry_at(e, fringe->ref)->tree : 0;
}

/* The root of each group's tree of core sites in turn, then NULL.  *position starts at zero. */
extern const Node *tree_iterate(const DcEngine *e, uint64_t *position);

/*
 * Finds or makes the node where a new site belongs, and returns it.  Counts the site
 * in the totals and extents down to there, but does not store it.  Pushes the nodes
 * that it makes on the stack.
 */
extern Ref tree_make_room(DcEngine *e, Ref group, const Site *site);

/* Whether a node is a tile with no room for another site. */
static inline bool
tile_is_full(const Node *node)
{
	return node->is_tile && node->count == TILE_SLOTS;
}

/*
 * Builds a subtree afresh from its sites, and extra if that is not NULL, and returns
 * its new top.  It must have at most TILE_SLOTS sites, no large clique and no
 * vertices.
 */
extern Ref tree_rebuild(DcEngine *e, Ref ref, const Site *extra);

/* Takes a site that has left this node out of the totals and extents. */
extern void tree_discount(DcEngine *e, Ref ref, const Site *site);

/* Whether a node has no sites and at most one child. */
static inline bool
node_is_idle(const Node *node)
{
	return node->count == 0 && (node->child[0] == 0 || node->child[1] == 0);
}

/* Frees an idle node, whose child takes its place.  Returns its parent. */
extern Ref tree_splice(DcEngine *e, Ref ref);

/*
 * Given a node that has lost a site or a child, or zero, returns a subtree there that has
 * so few sites that it should be one tile; or zero.
 */
extern Ref tree_find_thin(const DcEngine *e, Ref ref);

/* Puts another site of the same key, radius and vertex in a place of a tile that holds it. */
extern void tree_shift(DcEngine *e, Place place, const Site *to);

/*
 * The lowest node, from this one up, outside which sites with this extent and near these times can
 * touch none; or else the root.  The nodes above it have no sites, and nothing covers them.
 */
extern Ref tree_enclosing(const DcEngine *e, Ref ref, const Box *extent, Period period);

/*
 * True only if a site is too far inside a node's cell to touch any outside that is no
 * wider than this.
 */
extern bool tree_is_inland(const DcEngine *e, const Node *node, const Site *site,
						   double widest);

#endif
