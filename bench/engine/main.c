/*
 * main.c
 *	  The benchmark's cases that time the engine alone, with no server around it.
 *
 * Usage: bench_engine CASE ROWS [RADIUS]
 *
 * Prints a time in seconds.  bench/run compares the times of several runs.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "engine.h"

/* The side of a square in which a million unit disks just percolate. */
#define SIDE_OF_A_MILLION 1669.0

#define WIDE_DISKS 50
#define CHAIN_CUTS 10000

static void *
allocate_scratch(void *arg, size_t size)
{
	return malloc(size);
}

static void
release_scratch(void *arg, void *memory)
{
	free(memory);
}

static DcHandle
allocate(void *arg, size_t size)
{
	return (uintptr_t) malloc(size);
}

static void *
address(void *arg, DcHandle handle)
{
	return (void *) (uintptr_t) handle;
}

static void
release(void *arg, DcHandle handle)
{
	free(address(arg, handle));
}

static void
require(bool condition, const char *complaint)
{
	if (condition)
		return;
	fprintf(stderr, "bench_engine: %s\n", complaint);
	exit(EXIT_FAILURE);
}

static double
now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double) time.tv_sec + (double) time.tv_nsec / 1e9;
}

static DcEngine *
build(const DcRow *rows, size_t count)
{
	DcHost host = {.allocate = allocate,
				   .release = release,
				   .address = address,
				   .scratch_allocate = allocate_scratch,
				   .scratch_release = release_scratch};
	DcOptions options = {0};
	DcEngine *engine;

	require(dc_create(&host, &options, &engine) == DC_OK &&
				dc_load(engine, rows, count) == DC_OK && dc_build(engine) == DC_OK,
			"the build failed");
	return engine;
}

static void
apply(DcEngine *engine, const DcChange *changes, size_t count)
{
	require(dc_apply(engine, changes, count) == DC_OK, "a change failed");
}

static uint64_t
count_components(DcEngine *engine)
{
	DcStats stats;

	require(dc_get_stats(engine, &stats) == DC_OK, "a question failed");
	return stats.components;
}

static double
side_for(size_t count)
{
	return SIDE_OF_A_MILLION * sqrt((double) count / 1e6);
}

static void
scatter(DcRow *rows, size_t count, double side)
{
	for (size_t i = 0; i < count; i++)
	{
		rows[i].disk.x = drand48() * side;
		rows[i].disk.y = drand48() * side;
	}
}

/* The slowest of many moves, each of a random disk to a random place. */
static double
slowest_move(DcRow *rows, size_t count)
{
	double side = side_for(count);
	double slowest = 0;

	scatter(rows, count, side);
	DcEngine *engine = build(rows, count);

	for (size_t move = 0; move < count * 3 / 10; move++)
	{
		DcRow *row = &rows[(size_t) lrand48() % count];
		DcChange changes[2] = {{*row, false}};

		scatter(row, 1, side);
		changes[1] = (DcChange){*row, true};

		double start = now();

		apply(engine, changes, 2);
		slowest = fmax(slowest, now() - start);
	}
	dc_destroy(engine);
	return slowest;
}

/* The mean time to add a wide disk, somewhere new each time, and to remove it. */
static double
wide_disk(DcRow *rows, size_t count, double radius)
{
	double side = side_for(count);

	scatter(rows, count, side);
	DcEngine *engine = build(rows, count);
	uint64_t components = count_components(engine);
	double start = now();

	for (int i = 0; i < WIDE_DISKS; i++)
	{
		DcChange change = {.row = {.key.integer = -1, .disk.radius = radius}};

		change.row.disk.x = radius + drand48() * (side - 2 * radius);
		change.row.disk.y = radius + drand48() * (side - 2 * radius);
		change.add = true;
		apply(engine, &change, 1);
		require(count_components(engine) <= components + 1,
				"a new disk split something");
		change.add = false;
		apply(engine, &change, 1);
		require(count_components(engine) == components, "a wide disk left a trace");
	}
	double seconds = now() - start;

	dc_destroy(engine);
	return seconds / WIDE_DISKS;
}

/* The mean time to remove a chain's middle link and put it back, the first included. */
static double
cut_chain(DcRow *rows, size_t count)
{
	for (size_t i = 0; i < count; i++)
		rows[i].disk.x = 1.5 * (double) i;

	DcEngine *engine = build(rows, count);
	double start = now();

	for (int i = 0; i < CHAIN_CUTS; i++)
	{
		apply(engine, &(DcChange){rows[count / 2], false}, 1);
		require(count_components(engine) == 2, "the chain did not part");
		apply(engine, &(DcChange){rows[count / 2], true}, 1);
		require(count_components(engine) == 1, "the chain did not mend");
	}
	double seconds = now() - start;

	dc_destroy(engine);
	return seconds / CHAIN_CUTS;
}

/* The time to build from rows that all have the same disk. */
static double
build_copies(const DcRow *rows, size_t count)
{
	double start = now();
	DcEngine *engine = build(rows, count);
	double seconds = now() - start;

	require(count_components(engine) == 1, "copies are apart");
	dc_destroy(engine);
	return seconds;
}

int
main(int argc, char **argv)
{
	require(argc >= 3, "usage: bench_engine CASE ROWS [RADIUS]");

	const char *name = argv[1];
	size_t count = strtoul(argv[2], NULL, 10);

	require(count >= 3, "too few rows");

	DcRow *rows = calloc(count, sizeof(DcRow));

	require(rows != NULL, "out of memory");
	for (size_t i = 0; i < count; i++)
		rows[i] = (DcRow){.key.integer = (int64_t) i, .disk.radius = 1};
	srand48(1);

	if (strcmp(name, "slowest") == 0)
		printf("%g\n", slowest_move(rows, count));
	else if (strcmp(name, "wide") == 0 && argc == 4)
		printf("%g\n", wide_disk(rows, count, strtod(argv[3], NULL)));
	else if (strcmp(name, "chain") == 0)
		printf("%g\n", cut_chain(rows, count));
	else if (strcmp(name, "copies") == 0)
		printf("%g\n", build_copies(rows, count));
	else
		require(false, "the cases are slowest, wide (with a radius), chain and copies");
	free(rows);
	return EXIT_SUCCESS;
}
