/*
 * tile.h
 *	  The components that a tile's sites form among themselves.
 */
#ifndef DISKCONN_PROXY_TILE_H
#define DISKCONN_PROXY_TILE_H

#include "engine/proxy/vertex.h"

/*
 * Gives a vertex to each component of a node that has none.  A clique is one
 * component.
 */
extern void tile_give_vertices(DcEngine *e, Ref ref);

/*
 * Merges the vertices of a tile that a new site touches.  Returns the one that is
 * left, or zero if it touches none.
 */
extern Ref tile_merge_around(DcEngine *e, Ref ref, const Site *site);

/*
 * Call when some sites of a tile's vertex have lost neighbours.  If it has fallen apart,
 * gives new vertices to all parts but one.  Returns the slots that changed vertex.
 */
extern Mask tile_split(DcEngine *e, Ref vertex, Mask bereft);

#endif
