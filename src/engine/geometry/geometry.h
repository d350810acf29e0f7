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

#define PI 3.14159265358979323846

/* More than all the relative rounding error in a distance. */
#define ROUNDING 0x1p-46

/* A row's key in one word.  store/dictionary.h says how. */
typedef int64_t Key;

/* A time, moved so as to be unsigned.  No site's is zero, unless the metric has none. */
typedef uint64_t Instant;

/* The time of a query that any will do for. */
#define ANY_TIME 0

/* Some instants, both ends included. */
typedef struct Period
{
	Instant first;
	Instant last;
} Period;

#define ALL_TIME ((Period){0, UINT64_MAX})

typedef struct Site
{
	Key key;
	double radius;
	double at[MAX_AXES]; /* the third is zero in the plane */
	double longitude;    /* as given; zero in the plane */
	double latitude;
	Instant time;

	/* These three are kept only with min_points; density/density.h says what they mean. */
	Key least;
	uint32_t weight;
	uint32_t neighbors;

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

	/* If sites have times, and how the grid divides those; see grid.h. */
	bool timed;
	uint64_t max_gap;
	int time_shift;
	int time_level;

	/* The spheroid, and its least and greatest radii of curvature. */
	double semi_major;
	double semi_minor;
	double curvature;
	double bend; /* 1 / (24 curvature^2) */
	double flattest;
	double least_bend; /* 1 / (24 flattest^2) */
} Geometry;

/* Fills in the constants of a metric. */
extern void geometry_init(Geometry *g, const DcMetric *metric);

/* Makes the site for a disk that has no fault.  It has no vertex yet. */
extern void site_init(const Geometry *g, Site *site, Key key, const DcDisk *disk);

/* The same, as a value. */
static inline Site
site_from_disk(const Geometry *g, Key key, DcDisk disk)
{
	Site site;

	site_init(g, &site, key, &disk);
	return site;
}

/* A disk from which site_from_disk() would make this site again. */
extern DcDisk site_disk(const Geometry *g, const Site *site);

/* Whether two sites have the same centre, radius and time, whatever their keys. */
extern bool sites_coincide(const Site *a, const Site *b);

/*
 * The first point on the way from one centre to another that is within a distance of
 * the second, as a site of radius zero.
 */
extern Site site_approach(const Geometry *g, const Site *from, const Site *to,
						  double within);

/*
 * Writes two directions at right angles, along the surface at a site.  Projecting on them
 * lengthens nothing.
 */
extern void site_tangents(const Geometry *g, const Site *site,
						  double tangents[2][MAX_AXES]);

/* site_approach() along a geodesic.  PROJ must be loaded. */
extern DcDisk globe_approach(const Geometry *g, const Site *from, const Site *to,
							 double within);

/* Sets a site's Earth-centred position from its longitude and latitude. */
extern void globe_position(const Geometry *g, Site *site);

/* The geodesic distance between two centres, in metres.  PROJ must be loaded. */
extern double globe_distance(const Geometry *g, const Site *a, const Site *b);

/*
 * True only if no site with its centre in a box is within a distance of this one, going by
 * the geodesic to a landmark near the box.  Only the landmark's longitude and latitude are
 * read.  PROJ must be loaded.
 */
extern bool globe_rules_out(const Geometry *g, const Site *site, double distance,
							const Box *box, Site landmark);

/* Whether the metric is geodesic. */
static inline bool
is_globe(const Geometry *g)
{
	return g->axes == 3;
}

/* fmin() without its care for NaN, which costs a call. */
static inline double
lesser(double a, double b)
{
	return a < b ? a : b;
}

/* fmax(), likewise. */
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

/*
 * Positions farther apart than this are more than distance apart, slack aside.  The
 * spheroid holds every arc of its greatest radius of curvature between two of its points,
 * so no geodesic is shorter than those.  This is three terms of their chord's series.
 */
static inline double
chord_beyond(const Geometry *g, double distance)
{
	if (!is_globe(g))
		return distance;
	distance = lesser(distance, PI * g->flattest);

	double term = g->least_bend * distance * distance;

	return distance * (1 - term + 0.3 * term * term);
}

/*
 * A radius, enlarged for rounding.  Two sites that touch lie within the sum of their
 * reaches.
 */
static inline double
reach(const Geometry *g, double radius)
{
	return radius * (1 + ROUNDING) + g->slack;
}

/* The times that are near enough to a site's.  Without a time, that is all. */
static inline Period
period_around(const Geometry *g, Instant time)
{
	if (time == ANY_TIME || !g->timed)
		return ALL_TIME;
	return (Period){time > g->max_gap ? time - g->max_gap : 0,
					time < UINT64_MAX - g->max_gap ? time + g->max_gap : UINT64_MAX};
}

/* Whether two periods share an instant. */
static inline bool
periods_meet(Period a, Period b)
{
	return a.first <= b.last && b.first <= a.last;
}

/* The shortest period that holds two. */
static inline Period
period_join(Period a, Period b)
{
	return (Period){a.first < b.first ? a.first : b.first,
					a.last > b.last ? a.last : b.last};
}

/*
 * The touch test: whether the centres' distance is at most the sum of the radii, and the
 * times are near enough.  Only the first site's may be ANY_TIME.
 */
static inline bool
sites_touch(const Geometry *g, const Site *a, const Site *b)
{
	double dx = a->at[0] - b->at[0];
	double dy = a->at[1] - b->at[1];
	double sum = a->radius + b->radius;

	if (g->timed &&
		!periods_meet(period_around(g, a->time), (Period){b->time, b->time}))
		return false;
	if (!is_globe(g))
		return sqrt(dx * dx + dy * dy) <= sum;

	double dz = a->at[2] - b->at[2];
	double chord = sqrt(dx * dx + dy * dy + dz * dz);

	if (!(chord <= chord_beyond(g, sum) + g->slack))
		return false;
	return chord + g->slack <= chord_within(g, sum) || globe_distance(g, a, b) <= sum;
}

/* A box that holds nothing, for box_include() to start from. */
static inline Box
empty_box(void)
{
	return (Box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

/* The box that holds just this position. */
static inline Box
point_box(const double *at)
{
	return (Box){{at[0], at[1], at[2]}, {at[0], at[1], at[2]}};
}

/* Enlarges a box to hold a range of one axis. */
static inline void
box_include_range(Box *box, int axis, double low, double high)
{
	box->low[axis] = lesser(box->low[axis], low);
	box->high[axis] = greater(box->high[axis], high);
}

/* Enlarges a box to hold another. */
static inline void
box_include(Box *box, const Box *other)
{
	for (int axis = 0; axis < MAX_AXES; axis++)
		box_include_range(box, axis, other->low[axis], other->high[axis]);
}

/* Whether a box holds all of another.  None holds a NaN. */
static inline bool
box_contains(const Box *box, const Box *other)
{
	int inside = 1;

	for (int axis = 0; axis < MAX_AXES; axis++)
		inside &= (box->low[axis] <= other->low[axis]) &
				  (other->high[axis] <= box->high[axis]);
	return inside;
}

/* Whether two boxes share a point. */
static inline bool
boxes_meet(const Box *a, const Box *b)
{
	int meet = 1;

	for (int axis = 0; axis < MAX_AXES; axis++)
		meet &= (a->low[axis] <= b->high[axis]) & (b->low[axis] <= a->high[axis]);
	return meet;
}

/* The square of the distance from a position to the nearest point of a box. */
static inline double
box_square_distance(const Box *box, const double *at)
{
	double sum = 0;

	for (int axis = 0; axis < MAX_AXES; axis++)
	{
		double gap =
			at[axis] - lesser(greater(at[axis], box->low[axis]), box->high[axis]);

		sum += gap * gap;
	}
	return sum;
}

/* Whether some point of a box is within a distance of a position. */
static inline bool
box_is_within(const Box *box, const double *at, double distance)
{
	return box_square_distance(box, at) <= distance * distance;
}

/* Whether some points of two boxes are within a distance of each other. */
static inline bool
boxes_are_within(const Box *a, const Box *b, double distance)
{
	double sum = 0;

	for (int axis = 0; axis < MAX_AXES; axis++)
	{
		double gap = greater(
			greater(a->low[axis] - b->high[axis], b->low[axis] - a->high[axis]), 0);

		sum += gap * gap;
	}
	return sum <= distance * distance;
}

/* The square of the distance from a position to the farthest point of a box. */
static inline double
box_square_span(const Box *box, const double *at)
{
	double sum = 0;

	for (int axis = 0; axis < MAX_AXES; axis++)
	{
		double gap = greater(box->high[axis] - at[axis], at[axis] - box->low[axis]);

		sum += gap * gap;
	}
	return sum;
}

/* How far a site's extent goes to each side of a coordinate, allowing for rounding. */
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
