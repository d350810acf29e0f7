/*
 * bare_tree.h
 *	  A tree whose sites have no vertices, and so can simply come and go.
 */
#ifndef DISKCONN_TREE_BARE_TREE_H
#define DISKCONN_TREE_BARE_TREE_H

#include "engine/tree/places.h"

/* Makes a stand-in for a group, to hold a tree.  Its sites are in the owner, if any. */
extern Ref bare_tree_create(DcEngine *e, Ref owner);

/* Adds a site to such a tree. */
extern void bare_tree_insert(DcEngine *e, Ref group, const Site *site);

/* Removes the site in a place from its tree. */
extern void bare_tree_remove(DcEngine *e, Place place);

#endif
