/*
 * dynamic.c
 *	  Cases for the fully dynamic engine.
 */
#include <math.h>
#include <stdlib.h>

#include "bench.h"
#include "workload.h"

#define SLOWEST_MOVES 1000000

/* In percent of the rows.  It takes every table past its next growth. */
#define SLOWEST_GROWTH 15

#define WIDE_DISKS 50
#define CHAIN_CUTS 10000
#define ARC_WARM_UP 5000
#define ARC_MOVES 20000
#define ROSETTE_MOVES 200000

static void
time_change(DcEngine *engine, const DcChange *changes, size_t count, double *least)
{
	double start = now();

	apply(engine, changes, count);
	*least = fmin(*least, now() - start);
}

/* Makes the same additions and moves whenever it is called, and keeps the least time of each. */
static void
time_changes(Trial *trial, double *seconds, size_t additions, size_t moves)
{
	DcRow *rows = trial->rows;
	size_t count = trial->count;
	double side = side_for(count);

	srand48(1);
	scatter(rows, count, side);
	DcEngine *engine = build(trial, count - additions);

	for (size_t i = count - additions; i < count; i++)
		time_change(engine, &(DcChange){rows[i], true}, 1, seconds++);
	for (size_t move = 0; move < moves; move++)
	{
		DcRow *row = &rows[(size_t) lrand48() % count];
		DcChange changes[2] = {{*row, false}};

		scatter(row, 1, side);
		changes[1] = (DcChange){*row, true};
		time_change(engine, changes, 2, seconds++);
	}
	dc_destroy(engine);
}

/*
 * The slowest of many additions, and then of moves of a random disk to a random place.  The
 * parameter is the number of passes: a machine can stall for milliseconds at any change, but hardly
 * at the same one twice.
 */
double
slowest_move(Trial *trial)
{
	size_t additions = trial->count * SLOWEST_GROWTH / 100;
	size_t moves =
		trial->count * 3 / 10 < SLOWEST_MOVES ? trial->count * 3 / 10 : SLOWEST_MOVES;
	double *seconds = calloc(additions + moves + 1, sizeof(double));
	double slowest = 0;

	require(seconds != NULL, "out of memory");
	for (size_t i = 0; i < additions + moves; i++)
		seconds[i] = INFINITY;
	for (int pass = 0; pass < trial->parameter; pass++)
		time_changes(trial, seconds, additions, moves);
	for (size_t i = 0; i < additions + moves; i++)
		slowest = fmax(slowest, seconds[i]);
	free(seconds);
	return slowest;
}

/* The mean time to add a wide disk, somewhere new each time, and to remove it. */
double
wide_disk(Trial *trial)
{
	DcRow *rows = trial->rows;
	size_t count = trial->count;
	double radius = trial->parameter;
	double side = side_for(count);

	scatter(rows, count, side);
	project(trial, rows, count);
	DcEngine *engine = build(trial, count);
	uint64_t components = stats_of(engine).components;
	double start = now();

	for (int i = 0; i < WIDE_DISKS; i++)
	{
		DcChange change = {.row = {.key.integer = -1, .disk.radius = radius}};

		change.row.disk.x = radius + drand48() * (side - 2 * radius);
		change.row.disk.y = radius + drand48() * (side - 2 * radius);
		project(trial, &change.row, 1);
		change.add = true;
		apply(engine, &change, 1);
		require(stats_of(engine).components <= components + 1,
				"a new disk split something");
		change.add = false;
		apply(engine, &change, 1);
		require(stats_of(engine).components == components, "a wide disk left a trace");
	}
	double seconds = now() - start;

	dc_destroy(engine);
	return seconds / WIDE_DISKS;
}

/* The mean time to remove a chain's middle link and put it back, the first included. */
double
cut_chain(Trial *trial)
{
	DcRow *rows = trial->rows;
	size_t count = trial->count;

	for (size_t i = 0; i < count; i++)
		rows[i].disk.x = 1.5 * (double) i;
	project(trial, rows, count);

	DcEngine *engine = build(trial, count);
	double start = now();

	for (int i = 0; i < CHAIN_CUTS; i++)
	{
		apply(engine, &(DcChange){rows[count / 2], false}, 1);
		require(stats_of(engine).components == 2, "the chain did not part");
		apply(engine, &(DcChange){rows[count / 2], true}, 1);
		require(stats_of(engine).components == 1, "the chain did not mend");
	}
	double seconds = now() - start;

	dc_destroy(engine);
	return seconds / CHAIN_CUTS;
}

/* The time to build from rows that all have the same disk. */
double
build_copies(Trial *trial)
{
	double start = now();
	DcEngine *engine = build(trial, trial->count);
	double seconds = now() - start;

	require(stats_of(engine).components == 1, "copies are apart");
	dc_destroy(engine);
	return seconds;
}

/* The mean time of one disk's tiny move, the rest on an arc just out of reach. */
double
skim_arc(Trial *trial)
{
	DcRow *rows = trial->rows;
	double start = 0;

	for (size_t i = 1; i < trial->count; i++)
	{
		double angle = drand48() * M_PI / 2;

		rows[i].disk.x = (2 + 1e-6) * cos(angle);
		rows[i].disk.y = (2 + 1e-6) * sin(angle);
	}
	DcEngine *engine = build(trial, trial->count);

	for (int move = 0; move < ARC_WARM_UP + ARC_MOVES; move++)
	{
		DcChange changes[2] = {{rows[0], false}};

		if (move == ARC_WARM_UP)
			start = now();
		scatter(rows, 1, 1e-7);
		changes[1] = (DcChange){rows[0], true};
		apply(engine, changes, 2);
		require(stats_of(engine).components == 2, "the disk reached the arc");
	}
	double seconds = now() - start;

	dc_destroy(engine);
	return seconds / ARC_MOVES;
}

/* The time to play out removing ten rings.  A parameter of 1 leaves searches only boxes. */
double
concentric_rings(Trial *trial)
{
	Cost costs[OP_COUNT];

	trial->options.boxes_only = trial->parameter == 1;
	workload_run(layout_named("concentric"), trial->options, (uint32_t) trial->count,
				 1U << OP_SIMULATE, costs);
	return costs[OP_SIMULATE].seconds * (double) trial->count;
}

static DcDisk
in_rosette(void)
{
	double angle = 2 * M_PI * drand48();
	double inset = 0.25 * drand48();

	return (DcDisk){0.5 + inset * cos(angle), 0.5 + inset * sin(angle), 1.4 - inset, 0};
}

static void
replace(DcEngine *engine, DcRow *row, DcDisk disk)
{
	DcChange changes[2] = {{*row, false}};

	row->disk = disk;
	changes[1] = (DcChange){*row, true};
	apply(engine, changes, 2);
}

/*
 * The mean time of one disk's move around a circle, just out of reach of the rest,
 * which touch that from inside.  With a parameter of 2, one of those moves each time too.
 */
double
circle_rosette(Trial *trial)
{
	DcRow *rows = trial->rows;

	for (size_t i = 1; i < trial->count; i++)
		rows[i].disk = in_rosette();
	rows[0].disk.x = 10;

	DcEngine *engine = build(trial, trial->count);
	double start = now();

	for (int move = 0; move < ROSETTE_MOVES; move++)
	{
		double angle = 2 * M_PI * drand48();
		double radius = 1 + 0.25 * drand48();
		double distance = 1.4 + radius + 1e-7;

		replace(engine, &rows[0],
				(DcDisk){0.5 + distance * cos(angle), 0.5 + distance * sin(angle),
						 radius, 0});
		if (trial->parameter == 2)
			replace(engine, &rows[1 + (size_t) lrand48() % (trial->count - 1)],
					in_rosette());
		require(stats_of(engine).components == 2, "the mover has touched the rosette");
	}
	double seconds = now() - start;

	dc_destroy(engine);
	return seconds / ROSETTE_MOVES;
}
