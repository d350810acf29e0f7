/*
 * tree.h
 *	  The shape of a group's tree, as sites come and go.
 */
#ifndef DISKCONN_TREE_H
#define DISKCONN_TREE_H

#include "node.h"

/*
 * The node where a new site belongs, with room for it and an extent that holds it.
 * Zero if a tile was full, in which case replanting it has inserted the site too.
 */
extern Ref tree_make_room(DcEngine *e, Ref group, const Site *site);

/* After a site has left this node.  The node may be freed. */
extern void tree_shrink(DcEngine *e, Ref ref, const Site *site);

/* Calls visit on each node of a subtree, parents first.  ref may be zero. */
typedef void (*NodeVisitor)(DcEngine *e, Ref ref, void *arg);
extern void tree_visit(DcEngine *e, Ref ref, NodeVisitor visit, void *arg);

/* The same, on every group's tree. */
extern void tree_visit_all(DcEngine *e, NodeVisitor visit, void *arg);

#endif
