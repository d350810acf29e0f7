/*
 * region_edges.h
 *	  The proxy graph's edges between vertices of sites and regions.
 */
#ifndef DISKCONN_DECREMENTAL_REGION_EDGES_H
#define DISKCONN_DECREMENTAL_REGION_EDGES_H

#include "engine/decremental/region.h"
#include "engine/proxy/vertex.h"

/* The kinds of assignment. */
#define ASSIGNED_VERTEX 0 /* that touches the site */
#define ASSIGNED_NODE 1   /* that the site covers */

/* Whether a vertex stands for a region, and not for sites of a node. */
static inline bool
is_region_vertex(const DcEngine *e, Ref vertex)
{
	return cover_own_summary(e, vertex).weight == 0;
}

/* Links a vertex to a region if their sites touch and they have no edge yet. */
extern void region_link(DcEngine *e, Ref vertex, Ref region);

/* Links a vertex to each region that it touches, of those over its node. */
extern void region_link_above(DcEngine *e, Ref vertex);

/* Links a site's vertex to each region that the site is in. */
extern void region_link_member(DcEngine *e, const Site *site);

/*
 * Gives a vertex's edge to a region a new witness and assignment.  Returns false if no
 * pair touches any more.
 */
extern bool region_renew_edge(DcEngine *e, Ref vertex, HalfEdge *edge);

/* vertex_cut(), for an edge that may lead to a region. */
extern void region_cut_edge(DcEngine *e, Ref vertex, const HalfEdge *edge);

/* vertex_dissolve(), for a vertex that may have edges to regions. */
extern void region_dissolve_vertex(DcEngine *e, Ref ref);

#endif
