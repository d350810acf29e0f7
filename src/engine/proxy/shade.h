/*
 * shade.h
 *	  Nodes that lie dormant under a claim.
 */
#ifndef DISKCONN_PROXY_SHADE_H
#define DISKCONN_PROXY_SHADE_H

#include "engine/proxy/vertex.h"

/* Whether a node or one above it is claimed. */
extern bool shade_is_over(const DcEngine *e, const Node *node);

/*
 * Makes a node dormant that has no vertices, and gives any sites that it has their one.  It
 * is owed a review.
 */
extern void shade_begin(DcEngine *e, Ref ref);

/* Makes a node dormant that has sites, and is awake. */
extern void shade_put_to_sleep(DcEngine *e, Ref ref);

/* Notes that a node's sites are awake, in it and above it. */
extern void shade_note_awake(const DcEngine *e, Node *node);

/* Notes if all of a subtree is dormant, going by its top node and the children's notes. */
extern void shade_note_dormant(const DcEngine *e, Node *node);

#endif
