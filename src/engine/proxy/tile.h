/*
 * tile.h
 *	  The components that a tile's sites form among themselves.
 */
#ifndef DISKCONN_PROXY_TILE_H
#define DISKCONN_PROXY_TILE_H

#include "engine/proxy/vertex.h"

/* Gives a vertex to each component of a node that has none.  A clique is one. */
extern void tile_give_vertices(DcEngine *e, Ref ref);

/* Merges the vertices that a new site touches, and returns the result, or zero. */
extern Ref tile_merge_around(DcEngine *e, Ref ref, const Site *site);

/*
 * A site has left this vertex.  Gives new vertices to all but one of the pieces that
 * the rest fall into, and returns the slots that changed vertex.
 */
extern Mask tile_split_around(DcEngine *e, Ref vertex, const Site *site);

#endif
