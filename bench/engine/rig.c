/*
 * rig.c
 *	  What the cases share: a host on malloc, a clock, and calls that must succeed.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "bench.h"

/* The side of a square in which a million unit disks just percolate. */
#define SIDE_OF_A_MILLION 1669.0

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

void
fail(const char *complaint)
{
	fprintf(stderr, "bench_engine: %s\n", complaint);
	exit(EXIT_FAILURE);
}

double
now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double) time.tv_sec + (double) time.tv_nsec / 1e9;
}

/* From the first of the trial's rows. */
DcEngine *
build(const Trial *trial, size_t count)
{
	DcHost host = {.allocate = allocate,
				   .release = release,
				   .address = address,
				   .scratch_allocate = allocate_scratch,
				   .scratch_release = release_scratch};
	DcEngine *engine;

	require(dc_create(&host, &trial->options, &engine) == DC_OK &&
				dc_load(engine, trial->rows, count) == DC_OK &&
				dc_build(engine) == DC_OK,
			"the build failed");
	return engine;
}

void
apply(DcEngine *engine, const DcChange *changes, size_t count)
{
	require(dc_apply(engine, changes, count) == DC_OK, "a change failed");
}

DcStats
stats_of(DcEngine *engine)
{
	DcStats stats;

	require(dc_get_stats(engine, &stats) == DC_OK, "a question failed");
	return stats;
}

double
side_for(size_t count)
{
	return SIDE_OF_A_MILLION * sqrt((double) count / 1e6);
}

void
scatter(DcRow *rows, size_t count, double side)
{
	for (size_t i = 0; i < count; i++)
	{
		rows[i].disk.x = drand48() * side;
		rows[i].disk.y = drand48() * side;
	}
}

/* On the globe, turns metres east and north of the origin into degrees. */
void
project(const Trial *trial, DcRow *rows, size_t count)
{
	const DcMetric *metric = &trial->options.metric;

	for (size_t i = 0; metric->geodesic && i < count; i++)
	{
		rows[i].disk.x *= 180 / M_PI / metric->semi_major;
		rows[i].disk.y *= 180 / M_PI / metric->semi_major;
	}
}

DcRow *
unit_disks(size_t count)
{
	DcRow *rows = calloc(count, sizeof(DcRow));

	require(rows != NULL, "out of memory");
	for (size_t i = 0; i < count; i++)
		rows[i] = (DcRow){.key.integer = (int64_t) i, .disk.radius = 1};
	return rows;
}

void
shuffle(DcRow *rows, size_t count)
{
	for (size_t i = count; i > 1; i--)
	{
		size_t j = (size_t) lrand48() % i;
		DcRow row = rows[j];

		rows[j] = rows[i - 1];
		rows[i - 1] = row;
	}
}
