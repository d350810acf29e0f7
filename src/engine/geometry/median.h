/*
 * median.h
 *	  The splitting step of a k-d tree over sites.
 */
#ifndef DISKCONN_GEOMETRY_MEDIAN_H
#define DISKCONN_GEOMETRY_MEDIAN_H

#include "engine/geometry/geometry.h"

/*
 * Reorders sites so that none of the first rank is greater than any of the rest.  They
 * are compared by the coordinate, the radius or the time in which they are most spread.
 * Returns false, and does nothing, if they are all alike.  Takes linear expected time.
 */
extern bool split_sites(const Geometry *g, Site *sites, size_t count, size_t rank);

#endif
