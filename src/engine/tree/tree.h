/*
 * tree.h
 *	  The shape of a group's tree, as sites come and go.
 *
 * Nothing here knows of vertices; the strategies see to those.
 */
#ifndef DISKCONN_TREE_TREE_H
#define DISKCONN_TREE_TREE_H

#include "engine/tree/node.h"

/* Calls visit on each node of a subtree, parents first.  ref may be zero. */
typedef void (*NodeVisitor)(DcEngine *e, Ref ref, void *arg);
extern void tree_visit(DcEngine *e, Ref ref, NodeVisitor visit, void *arg);

/* The same, on every group's tree. */
extern void tree_visit_all(DcEngine *e, NodeVisitor visit, void *arg);

/* The same, on every site.  Each group's come together. */
typedef void (*SiteVisitor)(DcEngine *e, const Site *site, Ref group, void *arg);
extern void tree_visit_sites(DcEngine *e, SiteVisitor visit, void *arg);

static inline const Node *
tree_over(const DcEngine *e, Ref ref)
{
	return node_at(e, entry_at(e, node_at(e, ref)->group)->tree);
}

/* The root of each group's tree in turn, then NULL.  *position starts at zero. */
extern const Node *tree_iterate(const DcEngine *e, uint32_t *position);

/*
 * The node where a new site belongs, with the site counted in the totals and extents
 * down to it.  Any nodes that had to be made are pushed on the stack.
 */
extern Ref tree_make_room(DcEngine *e, Ref group, const Site *site);

static inline bool
tile_is_full(const Node *node)
{
	return node->is_tile && node->count == TILE_SLOTS;
}

/*
 * Plants a subtree's sites anew, with one more if extra is given, and returns its new
 * top.  It has at most TILE_SLOTS of them, and no crowds.
 */
extern Ref tree_rebuild(DcEngine *e, Ref ref, const Site *extra);

/* Takes a site that has left this node out of the totals and extents. */
extern void tree_discount(DcEngine *e, Ref ref, const Site *site);

/* Takes out a node with no sites and at most one child. */
extern void tree_splice(DcEngine *e, Ref ref);

/* Whether a subtree has so few sites that it should be one tile. */
extern bool tree_is_thin(const DcEngine *e, const Node *node);

#endif
