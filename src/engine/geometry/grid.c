/*
 * grid.c
 *	  The hierarchical grid.
 */
#include "engine/geometry/grid.h"

static double
round_down(double x, int exponent)
{
	if (exponent >= TOP_EXPONENT)
		return -power_of_two(TOP_EXPONENT - 1);
	return floor(x * power_of_two(-exponent)) * power_of_two(exponent);
}

int
grid_half(const Geometry *g, int level, const Cell *cell)
{
	Route route = grid_route(g, cell->corner, cell->start);

	return route_half(g, &route, level);
}

Cell
grid_cell(const Geometry *g, int level, const double *at, Instant time)
{
	Cell cell = {.start = time & ~grid_time_mask(g, level), .level = level};

	level -= grid_time_steps(g, level);
	for (int axis = 0; axis < g->axes; axis++)
		cell.corner[axis] = round_down(at[axis], grid_exponent(g, level, axis));
	return cell;
}

Box
grid_box(const Geometry *g, const Cell *cell)
{
	int level = cell->level - grid_time_steps(g, cell->level);
	Box box = point_box(cell->corner);

	for (int axis = 0; axis < g->axes; axis++)
		box.high[axis] += power_of_two(grid_exponent(g, level, axis));
	return box;
}

bool
grid_holds(const Geometry *g, const Cell *cell, const double *at, Instant time)
{
	int level = cell->level - grid_time_steps(g, cell->level);

	for (int axis = 0; axis < g->axes; axis++)
		if (round_down(at[axis], grid_exponent(g, level, axis)) != cell->corner[axis])
			return false;
	return (time & ~grid_time_mask(g, cell->level)) == cell->start;
}

int
grid_common_level(const Geometry *g, const Cell *cell, const double *at, Instant time)
{
	int level = cell->level;
	int high = grid_top_level(g);

	while (level < high)
	{
		int middle = (level + high) / 2;
		Cell above = grid_cell(g, middle, cell->corner, cell->start);

		if (grid_holds(g, &above, at, time))
			high = middle;
		else
			level = middle + 1;
	}
	return level;
}

/*
 * A cell's diagonal, rounded as the touch test would round it.  Rounding is
 * monotonic, so no two positions in the cell measure farther apart.
 */
static inline double
diagonal(const Geometry *g, int level)
{
	int whole = per_axis(g, level);
	int doubled = level - whole * g->axes;

	/* The square roots of 2 and 5; and of 3, 6 and 9. */
	static const double unit[2][MAX_AXES] = {
		{1.4142135623730951, 2.23606797749979},
		{1.7320508075688772, 2.449489742783178, 3}};

	return unit[is_globe(g)][doubled] * power_of_two(whole + g->min_exponent);
}

static inline int
natural_level(const Geometry *g, double radius)
{
	double span = is_globe(g) ? chord_within(g, 2 * radius) - g->slack : 2 * radius;

	if (span < diagonal(g, 1))
		return 0;

	int level = g->axes * (ilogb(span) - 1 - g->min_exponent);

	while (diagonal(g, level + 1) <= span)
		level++;
	return level;
}

/* A site may lie lower than its radius allows, where cells are smaller still. */
int
grid_site_level(const Geometry *g, double radius)
{
	int level = natural_level(g, radius);

	return g->timed && level > g->time_level ? g->time_level : level;
}

/* Disks reach about two cells of their own level, and times one. */
int
grid_time_level_for(const Geometry *g, double widest)
{
	int level = natural_level(g, widest) + g->axes;

	return level < grid_top_space_level(g) ? level : grid_top_space_level(g);
}

double
grid_radius_limit(const Geometry *g, int level)
{
	double span = diagonal(g, level + 1);

	if (!is_globe(g))
		return span / 2;

	/* Until chord_within() levels off, it is over two thirds of its argument. */
	span += g->slack;
	return span < 1.88 * g->curvature ? 0.75 * span : INFINITY;
}
