/*
 * shelter.h
 *	  Vertices that lie within one wider disk, and need no edge but to that.
 */
#ifndef DISKCONN_PROXY_SHELTER_H
#define DISKCONN_PROXY_SHELTER_H

#include "engine/proxy/cover.h"

/* Whether a vertex is sheltered, without reading it in an engine where none is. */
static inline bool
is_sheltered(const DcEngine *e, Ref vertex)
{
	return e->proxy->sheltered > 0 && cluster_at(e, vertex)->flag;
}

/* Whether a site, which has a vertex, is in a higher node than a vertex and covers all its sites. */
extern bool shelter_holds(const DcEngine *e, Ref vertex, const Site *site);

/* Call when a vertex has got an edge whose far witness is this site. */
extern void shelter_offer(DcEngine *e, Ref vertex, const Site *site);

/* Ends a vertex's shelter, if any, as it is about to be freed. */
extern void shelter_forget(DcEngine *e, Ref vertex);

/*
 * Call when a vertex gains sites, or loses an edge or the far witness of one.  If it was
 * sheltered, its node looks for edges when the batch ends.
 */
extern void shelter_end(DcEngine *e, Ref vertex);

#endif
