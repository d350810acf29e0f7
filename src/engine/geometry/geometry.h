/*
 * geometry.h
 *	  Sites, and all that the engine knows about distance.
 *
 * A site has a position in flat space of two or three axes: the plane itself, or
 * Earth-centred coordinates for the globe.  The structures work on straight-line
 * distances there, with bounds that always err on the safe side.  Only
 * sites_touch() decides.
 */
#ifndef DISKCONN_GEOMETRY_GEOMETRY_H
#define DISKCONN_GEOMETRY_GEOMETRY_H

#include <math.h>

#include "engine/base/assertion.h"
#include "engine/engine.h"

#define MAX_AXES 3

/* More than all the relative rounding error in a distance. */
#define ROUNDING 0x1p-46

/* See store/dictionary.h. */
typedef int64_t Key;

typedef struct Site
{
	Key key;
	double radius;
	double at[MAX_AXES]; /* the third is zero in the plane */
	double longitude;    /* as given; zero in the plane */
	double latitude;
	uint32_t vertex; /* of the proxy graph, that stands for it; zero if none yet */
} Site;

typedef struct Box
{
	double low[MAX_AXES];
	double high[MAX_AXES];
} Box;

typedef struct Geometry
{
	int axes;
	int min_exponent; /* of the side of the smallest grid cell */
	double slack;     /* more than all the absolute error in a distance */

	/* The spheroid, and its least radius of curvature. */
	double semi_major;
	double semi_minor;
	double curvature;
	double bend; /* 1 / (24 curvature^2) */
} Geometry;

extern void geometry_init(Geometry *g, const DcMetric *metric);
extern Site site_from_disk(const Geometry *g, Key key, DcDisk disk);
extern DcDisk site_disk(const Geometry *g, const Site *site);
extern bool sites_coincide(const Site *a, const Site *b);

/* A site of radius zero on the way from one site to another, within a distance. */
extern Site site_approach(const Geometry *g, const Site *from, const Site *to,
						  double within);

/* In globe.c.  All but the position need dc_load_proj(). */
extern DcDisk globe_approach(const Geometry *g, const Site *from, const Site *to,
							 double within);
extern void globe_position(const Geometry *g, Site *site);
extern double globe_distance(const Geometry *g, const Site *a, const Site *b);

static inline bool
is_globe(const Geometry *g)
{
	return g->axes == 3;
}

/* fmin() and fmax() without their care for NaN, which costs a call. */
static inline double
lesser(double a, double b)
{
	return a < b ? a : b;
}

static inline double
greater(double a, double b)
{
	return a > b ? a : b;
}

/*
 * Positions no farther apart than this are at most distance apart, slack aside.
 * A geodesic bends no more than a circle of the least radius of curvature, so by
 * Schur's theorem its chord is at least that circle's; this is the start of that
 * chord's series, cut off where it stops growing.
 */
static inline double
chord_within(const Geometry *g, double distance)
{
	if (!is_globe(g))
		return distance;
	distance = lesser(distance, 2.8 * g->curvature);
	return distance * (1 - g->bend * distance * distance);
}

/* Two sites that touch lie within the sum of their reaches. */
static inline double
reach(const Geometry *g, double radius)
{
	return radius * (1 + ROUNDING) + g->slack;
}

static inline bool
sites_touch(const Geometry *g, const Site *a, const Site *b)
{
	double dx = a->at[0] - b->at[0];
	double dy = a->at[1] - b->at[1];
	double sum = a->radius + b->radius;

	if (!is_globe(g))
		return sqrt(dx * dx + dy * dy) <= sum;

	double dz = a->at[2] - b->at[2];
	double chord = sqrt(dx * dx + dy * dy + dz * dz);

	if (chord > sum + g->slack)
		return false;
	return chord + g->slack <= chord_within(g, sum) || globe_distance(g, a, b) <= sum;
}

static inline Box
empty_box(void)
{
	return (Box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline Box
point_box(const double *at)
{
	return (Box){{at[0], at[1], at[2]}, {at[0], at[1], at[2]}};
}

static inline void
box_include(Box *box, const Box *other)
{
	for (int axis = 0; axis < MAX_AXES; axis++)
	{
		box->low[axis] = lesser(box->low[axis], other->low[axis]);
		box->high[axis] = greater(box->high[axis], other->high[axis]);
	}
}

static inline bool
box_contains(const Box *box, const Box *other)
{
	int inside = 1;

	for (int axis = 0; axis < MAX_AXES; axis++)
		inside &= (box->low[axis] <= other->low[axis]) &
				  (other->high[axis] <= box->high[axis]);
	return inside;
}

static inline bool
boxes_meet(const Box *a, const Box *b)
{
	int meet = 1;

	for (int axis = 0; axis < MAX_AXES; axis++)
		meet &= (a->low[axis] <= b->high[axis]) & (b->low[axis] <= a->high[axis]);
	return meet;
}

static inline bool
box_is_within(const Box *box, const double *at, double distance)
{
	double sum = 0;

	for (int axis = 0; axis < MAX_AXES; axis++)
	{
		double gap =
			at[axis] - lesser(greater(at[axis], box->low[axis]), box->high[axis]);

		sum += gap * gap;
	}
	return sum <= distance * distance;
}

/* How far to go from a coordinate to pass all that its site reaches, even rounded. */
static inline double
extent_margin(const Geometry *g, double at, double radius)
{
	return reach(g, radius) + fabs(at) * 0x1p-52;
}

/* A box around all that the site reaches.  Flat in the plane. */
static inline Box
site_extent(const Geometry *g, const Site *site)
{
	Box box = point_box(site->at);

	for (int axis = 0; axis < g->axes; axis++)
	{
		box.low[axis] -= extent_margin(g, site->at[axis], site->radius);
		box.high[axis] += extent_margin(g, site->at[axis], site->radius);
	}
	return box;
}

/* Whether the site may touch one whose extent lies in this box. */
static inline bool
site_meets(const Geometry *g, const Site *site, const Box *extent)
{
	return box_is_within(extent, site->at, reach(g, site->radius));
}

#endif
