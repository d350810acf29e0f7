/*
 * clearing.h
 *	  Empty disks, as bounds that bend with the sites around them.
 */
#ifndef DISKCONN_GEOMETRY_CLEARING_H
#define DISKCONN_GEOMETRY_CLEARING_H

#include "engine/geometry/geometry.h"

/*
 * A ball of flat space that none of some sites reaches into: a disk of their additively
 * weighted Voronoi diagram, or one within that.  Its radius is negative if they cover its
 * centre.
 */
typedef struct Clearing
{
	double at[MAX_AXES];
	double radius;
} Clearing;

/* The radius that a site leaves a clearing, given the square of its distance. */
static inline double
clearing_gap(const Geometry *g, double square, double radius)
{
	return sqrt(square) * (1 - ROUNDING) - reach(g, radius);
}

/* Shrinks a clearing, if need be, to leave out one more site. */
extern void clearing_exclude(const Geometry *g, Clearing *clearing, const Site *site);

/*
 * The radius of a clearing about another position, given a box that holds the sites'
 * centres.  It errs low by about the distance moved times the angle that the box spans.
 */
extern double clearing_shift(const Geometry *g, const Clearing *clearing,
							 const Box *centres, const double *at);

/*
 * Whether a clearing of this radius about a site's centre shows that it touches none of
 * the sites, whose radii are no less than narrowest.
 */
static inline bool
clearing_holds(const Geometry *g, double radius, const Site *site, double narrowest)
{
	double sum = site->radius + narrowest;

	return radius >
		   reach(g, site->radius) - (sum - chord_beyond(g, sum)) * (1 - ROUNDING);
}

#endif
