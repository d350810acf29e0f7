/*
 * bulk_load.h
 *	  Building a tree, or a subtree, from staged sites.
 */
#ifndef DISKCONN_TREE_BULK_LOAD_H
#define DISKCONN_TREE_BULK_LOAD_H

#include "engine/store/radix_sort.h"

/*
 * Makes a subtree of one or more staged sites, and returns its top node.  The items
 * hold their indexes, and are reordered; buffer is working space for as many.  The
 * sites must lie in one cell of this level, and be of no higher level.  They get no
 * vertices.
 */
extern Ref tree_bulk_load(DcEngine *e, Ref group, Ref parent, int level,
						  SortItem *items, SortItem *buffer, size_t count);

#endif
