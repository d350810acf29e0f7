/*
 * layouts.c
 *	  Tables of any size that are costly for the engine, or have been.
 */
#include "layouts.h"

#include <math.h>
#include <string.h>

#define TURN 6.283185307179586

static DcDisk
in_square(Dice *dice, double side, double radius)
{
	double x = side * (dice_unit(dice) - 0.5);

	return (DcDisk){x + 0.5, side * (dice_unit(dice) - 0.5) + 0.5, radius, 0};
}

static DcDisk
on_circle(double angle, double distance, double radius)
{
	return (DcDisk){0.5 + distance * cos(angle), 0.5 + distance * sin(angle), radius,
					0};
}

/* Unit disks with knob neighbours each. */
static DcDisk
uniform(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	(void) i;
	return in_square(dice, sqrt(2 * TURN * n / knob), 1);
}

/* Unit disks in a square of side knob. */
static DcDisk
packed(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	(void) i;
	(void) n;
	return in_square(dice, knob, 1);
}

/* Radii by a Pareto law of index knob. */
static DcDisk
heavy_tail(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	(void) i;
	return in_square(dice, 5 * sqrt(n), fmin(100, pow(1 - dice_unit(dice), -1 / knob)));
}

/* A tenth are gateways, in a square of side knob, and the rest their clients. */
static DcDisk
downtown(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	return i < n / 10 ? in_square(dice, knob, 450) : in_square(dice, 1000, 0);
}

/* A hundredth are gateways, with radii from 10 to knob. */
static DcDisk
anywhere(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	return in_square(dice, 1000,
					 i < n / 100 ? 10 * pow(knob / 10, dice_unit(dice)) : 0);
}

/* A tenth are gateways, each over about knob clients, which have a small range too. */
static DcDisk
cells(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	return in_square(dice, sqrt(n), i < n / 10 ? sqrt(2 * knob / TURN) : 0.05);
}

/* A ring of unit disks, knob of its spacings out of reach of a few in its middle. */
static DcDisk
ring(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	if (i < n / 50)
		return in_square(dice, 1e-9, 1);
	return on_circle(TURN * i / (0.98 * n), 2 + knob * 2 * TURN / n, 1);
}

/* The same with radii from 1 to 2. */
static DcDisk
mixed_ring(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	double radius = 1 + dice_unit(dice);

	if (i < n / 50)
		return in_square(dice, 1e-9, 1);
	return on_circle(TURN * i / (0.98 * n), radius + 1 + knob * 2 * TURN / n, radius);
}

/*
 * A ring of mixed radii and thickness knob.  Inside it, disks of many sizes each stop just
 * short of it somewhere.
 */
static DcDisk
thick_ring(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	double angle = TURN * dice_unit(dice);
	double chance = dice_unit(dice);

	if (i < n / 50)
		return on_circle(angle, chance * chance / 2, 1 - chance * chance / 2);
	return on_circle(angle, 2 + chance + 10.0 / n + knob * dice_unit(dice), 1 + chance);
}

/*
 * Disks of mixed radii that touch one circle from inside, and a few that are knob outside it.
 * Each of those is nearly as near to all the disks on its side.
 */
static DcDisk
rosette(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	double angle = TURN * dice_unit(dice);
	double slack = dice_unit(dice) / 4;

	if (i < n / 10)
		return on_circle(angle, 2.4 + slack + knob, 1 + slack);
	return on_circle(angle, slack, 1.4 - slack);
}

/* Two slanting roads, knob out of each other's reach. */
static DcDisk
roads(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	double along = 8 * dice_unit(dice);
	double radius = 1 + dice_unit(dice) / 4;
	double across = i < n / 2 ? radius + knob : -radius;

	return (DcDisk){0.6 * along + 0.8 * across, 0.8 * along - 0.6 * across, radius, 0};
}

/* Ten rings of unit disks, each knob out of reach of the next. */
static DcDisk
concentric(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	(void) n;
	return on_circle(TURN * dice_unit(dice), i % 10 * (2 + knob), 1);
}

/* Two cities whose disks, of radius 1,000, are knob out of each other's reach. */
static DcDisk
cities(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	DcDisk disk = in_square(dice, 4, 1000);

	(void) n;
	disk.x += i % 2 ? 1002 + knob : -1002;
	return disk;
}

/* A chain on the diagonal, among points. */
static DcDisk
chain(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	(void) knob;
	if (i >= n / 50)
		return in_square(dice, n / 50.0, 0);
	return (DcDisk){i - n / 100.0, i - n / 100.0, 0.75, 0};
}

const Layout layouts[] = {{"threshold", uniform, 4.5, 10, 0, 100},
						  {"dense", uniform, 200, 10, 0, 100},
						  {"blob", packed, 3, 10, 0, 100},
						  {"copies", packed, 0, 10, 0, 100},
						  {"groups", packed, 10, 10, 3, 100},
						  {"scattered_groups", uniform, 4.5, 10, 10, 100},
						  {"heavy_tail", heavy_tail, 2, 10, 0, 100},
						  {"downtown", downtown, 10, 10, 0, 10},
						  {"sprawl", downtown, 300, 10, 0, 10},
						  {"one_address", downtown, 0, 10, 0, 10},
						  {"anywhere", anywhere, 500, 100, 0, 10},
						  {"anywhere_small", anywhere, 40, 100, 0, 10},
						  {"cells", cells, 100, 10, 0, 100},
						  {"large_cells", cells, 1000, 10, 0, 100},
						  {"ring", ring, 1, 50, 0, 100},
						  {"loose_ring", ring, 16, 50, 0, 100},
						  {"mixed_ring", mixed_ring, 1, 50, 0, 100},
						  {"thick_ring", thick_ring, 0.01, 50, 0, 100},
						  {"rosette", rosette, 1e-6, 10, 0, 100},
						  {"roads", roads, 1e-4, 10, 0, 100},
						  {"concentric", concentric, 0.01, 10, 0, 100},
						  {"cities", cities, 30, 10, 0, 2750},
						  {"near_cities", cities, 0.3, 10, 0, 2750},
						  {"chain", chain, 0, 50, 0, 10}};
const size_t layout_count = sizeof(layouts) / sizeof(layouts[0]);

const Layout *
layout_named(const char *name)
{
	for (size_t i = 0; i < layout_count; i++)
		if (strcmp(layouts[i].name, name) == 0)
			return &layouts[i];
	return NULL;
}

/* On the globe, the origin is where the equator meets the prime meridian. */
DcRow
layout_row(const Layout *layout, const DcMetric *metric, Dice *dice, uint32_t i,
		   uint32_t n, uint32_t *group)
{
	DcDisk disk = layout->place(dice, i, n, layout->knob);

	if (metric->geodesic)
	{
		double degrees = 360 / TURN * layout->metres / metric->semi_major;
		double squash = metric->semi_major / metric->semi_minor;

		disk = (DcDisk){disk.x * degrees, disk.y * degrees * squash * squash,
						disk.radius * layout->metres, 0};
	}
	disk.time = metric->timed ? i : 0;
	*group = layout->rows_per_group > 0 ? i % (n / layout->rows_per_group) : 0;
	return (DcRow){
		.key.integer = i, .disk = disk, .group = {{group, sizeof(*group)}, *group}};
}
