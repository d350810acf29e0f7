/*
 * proxy.h
 *	  What the two strategies that keep a proxy graph have in common.
 */
#ifndef DISKCONN_PROXY_PROXY_H
#define DISKCONN_PROXY_PROXY_H

#include "engine/proxy/vertex.h"
#include "engine/strategy/strategy.h"

extern const ComponentReader proxy_reader;

/* Pushes a node's vertices on a RefList.  A NodeVisitor. */
extern void proxy_list_vertices(DcEngine *e, Ref ref, void *list);

/*
 * A site has left this vertex, and others remain.  Splits off the pieces if asked,
 * and corrects the vertex's load.  Returns the slots that changed vertex.
 */
extern Mask proxy_shrink(DcEngine *e, Ref vertex, const Site *site, bool split,
						 Departed *departed);

/* Adds a site that is joining it to a vertex's load. */
extern void proxy_enlarge(DcEngine *e, Ref vertex, const Site *site);

#endif
