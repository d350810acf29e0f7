/*
 * shelter.h
 *	  Vertices that lie within one wider disk, and need no edge but to that.
 */
#ifndef DISKCONN_PROXY_SHELTER_H
#define DISKCONN_PROXY_SHELTER_H

#include "engine/proxy/cover.h"

/* The times from which a disk shelters a vertex.  Without times, it is both or neither. */
#define SHELTER_BEFORE 1U
#define SHELTER_AFTER 2U
#define SHELTER_ALWAYS (SHELTER_BEFORE | SHELTER_AFTER)

/* Those that a vertex has, without reading it in an engine where none has any. */
static inline unsigned
shelter_of(const DcEngine *e, Ref vertex)
{
	return e->proxy->sheltered > 0 ? cluster_at(e, vertex)->flags : 0;
}

/* Whether a vertex needs no more edges. */
static inline bool
is_sheltered(const DcEngine *e, Ref vertex)
{
	return shelter_of(e, vertex) == SHELTER_ALWAYS;
}

/* Whether a site needs none to a node. */
static inline bool
is_sheltered_from(const DcEngine *e, const Site *site, const Node *node)
{
	switch (shelter_of(e, site->vertex))
	{
		case SHELTER_BEFORE:
			return (node->start | grid_time_mask(&e->geometry, node->level)) <=
				   site->time;
		case SHELTER_AFTER:
			return node->start >= site->time;
		default:
			return is_sheltered(e, site->vertex);
	}
}

/* Passes on whether a vertex's shelter lets it go without an edge, and notes it if so. */
static inline bool
shelter_spares(const DcEngine *e, Ref vertex, bool sheltered)
{
	if (sheltered)
		proxy_at(e, vertex_at(e, vertex)->node)->spared = true;
	return sheltered;
}

/* The times from which a site shelters a vertex.  The site must have a vertex, and be in a higher node, and cover all the sites. */
extern unsigned shelter_given(const DcEngine *e, Ref vertex, const Site *site);

/* Call when a vertex has got an edge whose far witness is this site. */
extern void shelter_offer(DcEngine *e, Ref vertex, const Site *site);

/* Ends a vertex's shelter, if any, as it is about to be freed. */
extern void shelter_forget(DcEngine *e, Ref vertex);

/*
 * Call when a vertex gains or moves a site, or loses an edge or the far witness of one.  If it was
 * sheltered, and that has spared its node anything, the node looks for edges when the batch ends.
 */
extern void shelter_end(DcEngine *e, Ref vertex);

#endif
