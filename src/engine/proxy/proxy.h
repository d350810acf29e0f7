/*
 * proxy.h
 *	  What the two strategies that keep a proxy graph have in common.
 */
#ifndef DISKCONN_PROXY_PROXY_H
#define DISKCONN_PROXY_PROXY_H

#include "engine/proxy/witness.h"
#include "engine/strategy/strategy.h"
#include "engine/tree/bvh.h"
#include "engine/tree/node_update.h"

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

static inline void
proxy_vacate(DcEngine *e, Ref ref, uint32_t slot)
{
	if (node_remove(e, ref, slot))
		witness_rewind(e, node_at(e, ref), 0);
}

static inline void
proxy_tidy(DcEngine *e, Ref ref)
{
	uint32_t first_moved = bvh_tidy(e, ref);

	if (first_moved != NO_SLOT)
		witness_rewind(e, node_at(e, ref), first_moved);
}

extern void proxy_prefetch(const DcEngine *e, const TouchedVertices *touched);

#endif
