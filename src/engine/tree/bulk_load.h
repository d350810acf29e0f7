/*
 * bulk_load.h
 *	  Growing a tree, or a subtree, from the sites in the pile.
 */
#ifndef DISKCONN_TREE_BULK_LOAD_H
#define DISKCONN_TREE_BULK_LOAD_H

#include "engine/store/radix_sort.h"

/*
 * Makes nodes, but no vertices, for one or more sites that lie in
 * one cell of this level and are of no higher level.  Returns the top node.
 */
extern Ref tree_bulk_load(DcEngine *e, Ref group, Ref parent, int level,
						  SortItem *items, SortItem *buffer, size_t count);

#endif
