/*
 * shapes.c
 *	  Random disks, aimed at what is hard for the engine.
 */
#include "shapes.h"

#include <math.h>

#define LENGTH(array) ((uint32_t) (sizeof(array) / sizeof((array)[0])))

const char *const shape_names[SHAPE_COUNT] = {
	"threshold", "lattice", "tangent",    "copies",   "points", "heavy tail",
	"wide",      "crowds",  "wide crowd", "nested",   "chain",  "arc",
	"rims",      "islands", "cells",      "mixed arc"};

Frame
random_frame(Dice *dice, const DcMetric *metric)
{
	static const double plane[][3] = {
		{0, 0, 1},         {0, 0, 0.1},           {1000, 1000, 0.7071067811865476},
		{5e5, -5e6, 1e-9}, {9e14, -9e14, 0.125},  {0, 0, 1e12},
		{0, 0, 0x1p-539},  {1e-300, 0x1p40, 1e-5}};
	static const double globe[][3] = {{4.4, 51.2, 500}, {180, -17, 1000}, {0, 90, 2000},
									  {77, -90, 1e-3},  {359.99, 0, 100}, {0, 0, 2e5},
									  {-60, 89, 1e4},   {10, 50, 2e-7},   {0, 0, 2e6}};
	static const int64_t first_times[] = {0, -3, -1234567890123456, INT64_MIN + 1,
										  INT64_MAX / 2};
	static const uint32_t half_gaps[] = {1, 3, 5, 9, 40};
	const double *place = metric->geodesic ? globe[dice_choose(dice, LENGTH(globe))]
										   : plane[dice_choose(dice, LENGTH(plane))];
	Frame frame = {place[0], place[1], place[2], 0, 0};

	if (metric->timed)
	{
		frame.first_time = first_times[dice_choose(dice, LENGTH(first_times))];
		frame.half_gaps = half_gaps[dice_choose(dice, LENGTH(half_gaps))];
	}
	return frame;
}

static double
around_zero(Dice *dice, double side)
{
	return (dice_unit(dice) - 0.5) * side;
}

static DcDisk
scattered(Dice *dice, double side, double radius)
{
	double x = around_zero(dice, side);

	return (DcDisk){x, around_zero(dice, side), radius, 0};
}

static DcDisk
on_lattice(Dice *dice, uint32_t side, double radius)
{
	double x = dice_below(dice, side) - side / 2.0;

	return (DcDisk){x, dice_below(dice, side) - side / 2.0, radius, 0};
}

static DcDisk
on_arc(Dice *dice, double chance, double spread)
{
	double angle = 0.2 + 0.15 * spread + (chance < 0.5 ? 0 : acos(0));
	double distance = 2 + (dice_below(dice, 300) == 0 ? -1e-7 : 1e-7) * dice_unit(dice);

	if (dice_below(dice, 200) == 0)
		return scattered(dice, pow(10, -5 - 5 * spread), 1);
	return (DcDisk){distance * cos(angle), distance * sin(angle), 1, 0};
}

static DcDisk
in_units(Dice *dice, Shape shape)
{
	double chance = dice_unit(dice);
	double spread = dice_unit(dice);
	DcDisk disk;

	switch (shape)
	{
		case SHAPE_LATTICE:
			return on_lattice(dice, 44, chance < 0.9 ? 0.5 : 0.5 * floor(5 * spread));
		case SHAPE_COPIES:
			return on_lattice(dice, 2, chance < 0.99 ? 0.25 : 0.75);
		case SHAPE_POINTS:
			return on_lattice(dice, chance < 0.5 ? 2 : 30, spread < 0.97 ? 0 : 2);
		case SHAPE_HEAVY_TAIL:
			return scattered(dice, 400, 1 / pow(1 - chance, 0.6));
		case SHAPE_WIDE:
			return scattered(dice, chance < 0.5 ? 60 : 300,
							 spread < 0.99 ? 0.3 : 20 * pow(10, dice_unit(dice)));
		case SHAPE_CROWDS:
			disk = scattered(dice, 0.1 * spread, 0.96 + 0.005 * dice_unit(dice));
			return (DcDisk){disk.x + 0.25 + 2 * floor(3 * chance), disk.y + 0.25,
							disk.radius, 0};
		case SHAPE_WIDE_CROWD:
			if (chance < 0.3)
				return scattered(dice, 5, 50 + 12 * pow(spread, 40));
			disk = scattered(dice, 30, 0.1);
			return (DcDisk){disk.x + 45, disk.y, disk.radius, 0};
		case SHAPE_NESTED:
			spread = ldexp(1, -(int) dice_below(dice, chance < 0.5 ? 200 : 24));
			return scattered(dice, 20 * spread, spread * dice_unit(dice));
		case SHAPE_CHAIN:
			return (DcDisk){floor(700 * chance) - 350, 0, 0.5 + floor(1.1 * spread), 0};
		case SHAPE_ISLANDS:
			disk = scattered(dice, 1, 0.01);
			if (chance < 0.01)
				return (DcDisk){1 + disk.x, 400 * spread, 15 + 4000 * chance, 0};
			return (DcDisk){disk.x - 1, disk.y + 50 + 100 * floor(4 * spread),
							disk.radius, 0};
		case SHAPE_ARC:
			return on_arc(dice, chance, spread);
		case SHAPE_MIXED_ARC:
			disk = on_arc(dice, chance, spread);
			spread = hypot(disk.x, disk.y) > 1 ? dice_unit(dice) / 50 : 0;
			return (DcDisk){disk.x * (1 + spread), disk.y * (1 + spread),
							1 + 2 * spread, 0};
		case SHAPE_CELLS:
			return scattered(dice, chance < 0.02 ? 80 : 50,
							 chance < 0.02 ? 8 + 14 * spread : spread / 2);
		case SHAPE_RIMS:
			disk = scattered(dice, 8, 0.02);
			spread = chance < 0.7 ? 0 : pow(2, 60 * chance - 42);
			chance = 7 * dice_unit(dice);
			return (DcDisk){disk.x + spread * cos(chance),
							disk.y + spread * sin(chance), fmax(0.02, spread - 3), 0};
		default:
			return scattered(dice, 60, 1);
	}
}

static double
legal(double value)
{
	return fmax(-DC_MAX_MAGNITUDE, fmin(value, DC_MAX_MAGNITUDE));
}

/* On the globe, walks from the frame's origin along a great circle. */
static DcDisk
place(const DcMetric *metric, Frame frame, DcDisk disk)
{
	double radius = legal(disk.radius * frame.unit);

	if (!metric->geodesic)
		return (DcDisk){legal(frame.x + disk.x * frame.unit),
						legal(frame.y + disk.y * frame.unit), radius, 0};

	double degree = acos(-1) / 180;
	double arc = hypot(disk.x, disk.y) * frame.unit / metric->semi_major;
	double bearing = atan2(disk.x, disk.y);
	double north = sin(arc) * cos(bearing);
	double east = sin(arc) * sin(bearing);
	double out = cos(arc) * cos(frame.y * degree) - north * sin(frame.y * degree);
	double up = cos(arc) * sin(frame.y * degree) + north * cos(frame.y * degree);

	return (DcDisk){frame.x + atan2(east, out) / degree,
					fmax(-90, fmin(90, atan2(up, hypot(east, out)) / degree)), radius,
					0};
}

/* Resizes a disk to touch its nearest neighbour, or to miss it by an ulp. */
static DcDisk
make_tangent(Dice *dice, const Model *model, DcDisk disk)
{
	double nearest = INFINITY;
	const DcDisk *other = NULL;

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
	{
		double rough =
			fabs(model->disk[row].x - disk.x) + fabs(model->disk[row].y - disk.y);

		if (model->present[row] && rough < nearest)
		{
			nearest = rough;
			other = &model->disk[row];
		}
	}
	if (other == NULL)
		return disk;

	double distance = model_distance(model, disk, *other);

	if (dice_below(dice, 2) == 0)
		distance = nextafter(distance, 0);
	disk.radius = legal(fmax(distance - other->radius, 0));
	return disk;
}

/* Mostly a whole number of gaps from many others, or a tick more or less. */
static int64_t
random_time(Dice *dice, Frame frame, int64_t gap)
{
	int64_t half_gaps = dice_below(dice, frame.half_gaps);

	if (dice_below(dice, 4) == 0)
		return frame.first_time +
			   (int64_t) (dice_unit(dice) * frame.half_gaps * (double) gap / 2);
	return frame.first_time + half_gaps * gap / 2 + dice_below(dice, 2);
}

DcDisk
random_disk(Dice *dice, const Model *model, Shape shape, Frame frame)
{
	DcDisk disk = place(&model->options.metric, frame, in_units(dice, shape));

	if (model->options.metric.timed)
		disk.time = random_time(dice, frame, model->options.metric.max_gap);
	return shape == SHAPE_TANGENT ? make_tangent(dice, model, disk) : disk;
}
