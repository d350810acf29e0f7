/*
 * voronoi_build.h
 *	  Finding the cells of a Voronoi diagram; see voronoi.c.
 */
#ifndef DISKCONN_TREE_VORONOI_BUILD_H
#define DISKCONN_TREE_VORONOI_BUILD_H

#include "engine/geometry/outline.h"
#include "engine/store/state.h"

/*
 * An arc of the outline, and the growth at which it vanishes.  The middle of that is
 * infinite if it never does.
 */
typedef struct VoronoiCell
{
	Circle circle;
	Interval end;
} VoronoiCell;

/*
 * Writes the cells of some circles, counterclockwise, to an array of twice their
 * number, and returns how many.  Returns zero if any test was too close to call.
 */
extern uint32_t voronoi_find_cells(DcEngine *e, const Circle *circles, uint32_t count,
								   VoronoiCell *cells);

#endif
