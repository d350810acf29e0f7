/*
 * outline.h
 *	  The outline of the union of disks that share a point, as they all grow alike.
 */
#ifndef DISKCONN_GEOMETRY_OUTLINE_H
#define DISKCONN_GEOMETRY_OUTLINE_H

#include <stdbool.h>
#include <stddef.h>

#include "engine/geometry/interval.h"

/* A circle's numbers are multiples of one over this, so that their differences are exact. */
#define CIRCLE_STEPS 0x1p49

/* It holds the origin well inside, and its radius is at most about 2. */
typedef struct Circle
{
	double x;
	double y;
	double radius;
} Circle;

/* Whether a is less than b.  Sets *doubt if that cannot be told, and never clears it. */
extern bool is_less(Interval a, Interval b, bool *doubt);

/* Whether neither of two disks holds the other, however much both grow. */
extern bool circles_cross(const Circle *a, const Circle *b, bool *doubt);

/*
 * The angle about the origin at which, going counterclockwise, b takes over from a,
 * once both have grown this much.
 */
extern Interval circles_corner(const Circle *a, const Circle *b, double growth);

/*
 * Finds the growth at which an arc of b vanishes between its neighbours on the outline,
 * which lie on a and c.  Returns false if it does not while those are its neighbours.
 */
extern bool arc_vanishes(const Circle *a, const Circle *b, const Circle *c,
						 Interval *growth, bool *doubt);

/* True only if a point is outside a disk that has grown this much. */
extern bool circle_excludes(const Circle *circle, double growth, double x, double y);

#endif
