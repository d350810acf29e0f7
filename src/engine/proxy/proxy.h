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

/* Pushes a node's vertices on a RefList.  It is a NodeVisitor. */
extern void proxy_list_vertices(DcEngine *e, Ref ref, void *list);

/* Whether a site is all that its vertex has, or had if it is leaving. */
static inline bool
proxy_is_last(const DcEngine *e, const Site *site)
{
	return cover_own_summary(e, site->vertex).weight == site_summary(e, site).weight;
}

/*
 * Call when a site has left a vertex that has others.  Corrects the vertex's summary
 * and, if split is set, gives new vertices to parts that have come loose.  Returns the
 * slots of those, and lists them and the site in *departed.
 */
extern Mask proxy_shrink(DcEngine *e, Ref vertex, const Site *site, bool split,
						 Departed *departed);

/* The same when none has left, but the sites in some slots of a tile have lost neighbours. */
extern Mask proxy_split(DcEngine *e, Ref vertex, Mask bereft, Departed *departed);

/* Adds to a vertex's summary a site that is joining it. */
extern void proxy_enlarge(DcEngine *e, Ref vertex, const Site *site);

/* node_remove(), keeping the edges' cursors right. */
static inline void
proxy_vacate(DcEngine *e, Ref ref, uint32_t slot)
{
	if (node_remove(e, ref, slot))
		witness_rewind(e, node_at(e, ref), 0);
}

/* bvh_tidy(), keeping the edges' cursors right. */
static inline void
proxy_tidy(DcEngine *e, Ref ref)
{
	uint32_t first_moved = bvh_tidy(e, ref);

	if (first_moved != NO_SLOT)
		witness_rewind(e, node_at(e, ref), first_moved);
}

/*
 * Starts fetching the edges and clusters that changing these sites is likely to read.
 */
extern void proxy_prefetch(const DcEngine *e, const TouchedVertices *touched);

#endif
