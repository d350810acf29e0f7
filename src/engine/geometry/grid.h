/*
 * grid.h
 *	  The hierarchical grid.
 *
 * A cell of one level is halved along one axis to make two of the level below, the
 * axes taking turns.  Sides are powers of two, so finding a point's cell is exact
 * even where the cell is far smaller than the gap between two doubles.  The top
 * level has one cell, centred on the origin, that holds every legal position.
 *
 * A site's level is the highest whose cells are so small that any two sites of that
 * level in one cell touch.
 *
 * If sites have times, a cell also lasts for a while.  Up to a level that no site's exceeds,
 * that is the longest power of two in which all times are near enough.  From there up, time
 * takes its turn among the axes.  Such steps left out, a level is a "space level".
 */
#ifndef DISKCONN_GEOMETRY_GRID_H
#define DISKCONN_GEOMETRY_GRID_H

#include <string.h>

#include "engine/geometry/geometry.h"

#define TOP_EXPONENT 52

typedef struct Cell
{
	double corner[MAX_AXES];
	Instant start;
	int level;
} Cell;

/* 2^exponent, which must be a normal double. */
static inline double
power_of_two(int exponent)
{
	uint64_t bits = (uint64_t) (exponent + 1023) << 52;
	double value;

	ASSERT(exponent >= -1022 && exponent <= 1023);
	memcpy(&value, &bits, sizeof(value));
	return value;
}

/*
 * steps divided by the number of axes.  Dividing by a constant is several times
 * faster.
 */
static inline int
per_axis(const Geometry *g, int steps)
{
	return is_globe(g) ? steps / 3 : steps / 2;
}

/* The highest space level. */
static inline int
grid_top_space_level(const Geometry *g)
{
	return g->axes * (TOP_EXPONENT - g->min_exponent);
}

/* How many of the steps up to this level double a cell's time. */
static inline int
grid_time_steps(const Geometry *g, int level)
{
	if (!g->timed || level <= g->time_level)
		return 0;

	int above = level - g->time_level;
	int steps = is_globe(g) ? (above + 3) / 4 : (above + 2) / 3;

	if (steps < level - grid_top_space_level(g))
		steps = level - grid_top_space_level(g);
	return steps < 64 - g->time_shift ? steps : 64 - g->time_shift;
}

/* The level of the one cell that holds every site. */
static inline int
grid_top_level(const Geometry *g)
{
	return grid_top_space_level(g) + (g->timed ? 64 - g->time_shift : 0);
}

/* The bits of a time that vary within a cell of this level. */
static inline uint64_t
grid_time_mask(const Geometry *g, int level)
{
	int bits = g->time_shift + grid_time_steps(g, level);

	return bits < 64 ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
}

/* The side along this axis of a cell of this space level is two to this power. */
static inline int
grid_exponent(const Geometry *g, int level, int axis)
{
	return per_axis(g, level + g->axes - 1 - axis) + g->min_exponent;
}

/* The axis along which a cell of this space level is halved. */
static inline int
grid_split_axis(const Geometry *g, int level)
{
	return level - 1 - per_axis(g, level - 1) * g->axes;
}

/*
 * The low bits of the number of the interval of length 2^exponent that holds x.
 * Numbers count from the top cell's edge.
 */
static inline uint64_t
grid_index(double x, int exponent)
{
	double scaled = x * power_of_two(-exponent);

	if (fabs(scaled) >= 0x1p62)
		scaled = fmod(scaled, 0x1p62);

	int64_t whole = (int64_t) scaled;
	uint64_t index = (uint64_t) (whole - ((double) whole > scaled));
	int origin = TOP_EXPONENT - 1 - exponent;

	return origin >= 0 && origin < 62 ? index + (UINT64_C(1) << origin) : index;
}

/* Which half of its cell of this space level a position lies in. */
static inline int
grid_space_half(const Geometry *g, int level, const double *at)
{
	int axis = grid_split_axis(g, level);

	return (int) (grid_index(at[axis], grid_exponent(g, level - 1, axis)) & 1);
}

/* A position and a time, with the halves worked out for the levels that descents meet most. */
typedef struct Route
{
	const double *at;
	Instant time;
	int exponent;
	uint64_t index[MAX_AXES];
} Route;

/* Prepares to descend toward a position, which must outlast the result. */
static inline Route
grid_route(const Geometry *g, const double *at, Instant time)
{
	double largest =
		greater(greater(fabs(at[0]), fabs(at[1])), greater(fabs(at[2]), 0x1p-60));
	uint64_t bits;

	memcpy(&bits, &largest, sizeof(bits));

	Route route = {at, time, (int) (bits >> 52) - 1023 - 48, {0}};

	for (int axis = 0; axis < g->axes; axis++)
		route.index[axis] = grid_index(at[axis], route.exponent);
	return route;
}

/* Which half of its cell of this level the route leads to. */
static inline int
route_half(const Geometry *g, const Route *route, int level)
{
	if (g->timed)
	{
		int below = grid_time_steps(g, level - 1);

		if (grid_time_steps(g, level) > below)
			return (int) (route->time >> (g->time_shift + below) & 1);
		level -= below;
	}

	int shift = per_axis(g, level - 1) + g->min_exponent - route->exponent;

	if (shift < 0 || shift >= 62)
		return grid_space_half(g, level, route->at);
	return (int) (route->index[grid_split_axis(g, level)] >> shift & 1);
}

/* Which half of its cell of this level a lower cell lies in. */
extern int grid_half(const Geometry *g, int level, const Cell *cell);

/* The cell of this level that holds a position and a time. */
extern Cell grid_cell(const Geometry *g, int level, const double *at, Instant time);

/* The box that a cell fills. */
extern Box grid_box(const Geometry *g, const Cell *cell);

/* Whether a position and a time lie in a cell. */
extern bool grid_holds(const Geometry *g, const Cell *cell, const double *at,
					   Instant time);

/* The lowest level, from a cell's own up, at which it shares one with a position and a time. */
extern int grid_common_level(const Geometry *g, const Cell *cell, const double *at,
							 Instant time);

/* The level up to which time should take no turns, for sites no wider than this. */
extern int grid_time_level_for(const Geometry *g, double widest);

/* The level of a site of this radius. */
extern int grid_site_level(const Geometry *g, double radius);

/* A bound that exceeds the radius of every site of this level or below. */
extern double grid_radius_limit(const Geometry *g, int level);

#endif
