/*
 * tile.h
 *	  The components that a tile's sites form among themselves.
 */
#ifndef DISKCONN_TILE_H
#define DISKCONN_TILE_H

#include "vertex.h"

/* Gives each of a new tile's components a vertex. */
extern void tile_find_vertices(DcEngine *e, Ref ref);

/* Merges the vertices that a new site touches, and returns the result, or zero. */
extern Ref tile_merge_around(DcEngine *e, Ref ref, const Site *site);

/*
 * A site has left this vertex.  Gives new vertices to all but one of the pieces that
 * the rest fall into, and returns the slots that changed vertex.
 */
extern Mask tile_split_around(DcEngine *e, Ref vertex, const Site *site);

#endif
