/*
 * test_growth.c
 *	  How the work of every operation grows with the table, on every layout.
 *
 * The work is counted, so the results are the same on every machine.  At four times the
 * rows, a cost for each row that is linear in the table would be four times as high.
 */
#include <string.h>

#include "scenario.h"
#include "tap.h"
#include "workload.h"

#define ROWS 5000
#define LIMIT 2.0

/* Ratios of less work than this say nothing. */
#define FLOOR 4

#define ANY_STRATEGY (-1)
#define CHANGES (1U << OP_CHANGE_MOVERS | 1U << OP_CHANGE_OTHERS | 1U << OP_SHIFT)

static const struct
{
	const char *layout; /* NULL for all */
	int strategy;
	uint32_t operations;
	double limit;
} exceptions[] = {
	/* A wide disk costs its rim, which passes twice the tiles. */
	{"downtown", ANY_STRATEGY, CHANGES, 2.8},
	{"one_address", ANY_STRATEGY, CHANGES, 2.8},

	/* One that is narrower than a tile costs its area, which has four times the clients. */
	{"anywhere_small", ANY_STRATEGY, CHANGES, 6},

	/* The regions hold a site once for each path near it, and those double with the depth. */
	{NULL, DC_DECREMENTAL, 1U << OP_BUILD | 1U << OP_REBUILD | CHANGES, 2.6},

	/* The diagrams, which cost a few builds, are earned between the two sizes. */
	{"roads", ANY_STRATEGY, 1U << OP_BUILD | 1U << OP_CLUSTER | 1U << OP_REBUILD, 2.6},

	/* A search for a few members has to rule out the whole ring, once. */
	{"thick_ring", DC_INCREMENTAL, 1U << OP_MEMBERS, 4.5}};

static double
limit_for(const Layout *layout, DcStrategy strategy, int operation)
{
	for (size_t i = 0; i < sizeof(exceptions) / sizeof(exceptions[0]); i++)
		if ((exceptions[i].layout == NULL ||
			 strcmp(exceptions[i].layout, layout->name) == 0) &&
			(exceptions[i].strategy == ANY_STRATEGY ||
			 exceptions[i].strategy == (int) strategy) &&
			(exceptions[i].operations >> operation & 1))
			return exceptions[i].limit;
	return LIMIT;
}

static void
test_from(const Layout *layout, DcOptions options, uint32_t operations, uint32_t rows)
{
	const char *const strategies[] = {"dynamic", "incremental", "decremental"};
	DcStrategy strategy = options.strategy;
	Cost small[OP_COUNT];
	Cost large[OP_COUNT];
	double excess = 0;
	double ratio = 0;
	int worst = 0;

	workload_run(layout, options, rows, operations, small);
	workload_run(layout, options, 4 * rows, operations, large);
	for (int op = 0; op < OP_COUNT; op++)
	{
		if ((operations >> op & 1) == 0)
			continue;

		double growth = (large[op].work + FLOOR) / (small[op].work + FLOOR);

		if (growth / limit_for(layout, strategy, op) <= excess)
			continue;
		excess = growth / limit_for(layout, strategy, op);
		ratio = growth;
		worst = op;
	}
	tap_ok(excess <= 1 && small[OP_BUILD].work > 0,
		   "%s, %s on the %s%s, min_points %u: nearest its limit is %s, at %.2f",
		   layout->name, strategies[strategy],
		   options.metric.geodesic ? "globe" : "plane",
		   options.metric.timed ? " in time" : "", options.min_points,
		   operation_names[worst], ratio);
}

/*
 * In the smallest rosette, the sites that the crowd just misses are too few for a diagram, and so
 * are those of a region.  Until then the work for each row does grow with the table.
 */
static void
test_layout(const Layout *layout, DcOptions options, uint32_t operations)
{
	uint32_t builds = 1U << OP_BUILD | 1U << OP_REBUILD;
	uint32_t larger = 0;

	if (layout == layout_named("rosette"))
		larger =
			1U << OP_CHANGE_OTHERS | (options.strategy == DC_DECREMENTAL ? builds : 0);
	test_from(layout, options, operations & ~larger, ROWS);
	if (larger != 0)
		test_from(layout, options, larger, 4 * ROWS);
}

static void
test_memory(const char *name)
{
	Cost costs[OP_COUNT];

	workload_run(layout_named(name), (DcOptions){.metric = plane}, 8 * ROWS, 0, costs);
	tap_ok(costs[OP_BUILD].bytes <= 200, "%s: %.0f bytes a row", name,
		   costs[OP_BUILD].bytes);
}

/* With times, a crowd is a place that goes on reporting. */
static void
test_rules(const char *name)
{
	const uint32_t operations =
		1U << OP_BUILD | 1U << OP_CLUSTER | 1U << OP_REBUILD | CHANGES;
	const DcMetric timed = {.timed = true, .max_gap = 300};

	test_layout(layout_named(name), (DcOptions){.metric = timed}, operations);
	test_layout(layout_named(name), (DcOptions){.metric = plane, .min_points = 5},
				operations);
	test_layout(layout_named(name), (DcOptions){.metric = timed, .min_points = 50},
				operations);
}

int
main(void)
{
	for (size_t i = 0; i < layout_count; i++)
	{
		for (DcStrategy strategy = DC_DYNAMIC; strategy <= DC_DECREMENTAL; strategy++)
		{
			test_layout(&layouts[i], (DcOptions){.metric = plane, .strategy = strategy},
						UINT32_MAX);
			test_layout(&layouts[i], (DcOptions){.metric = earth, .strategy = strategy},
						UINT32_MAX);
		}
		if (layouts[i].rows_per_group == 0)
			test_memory(layouts[i].name);
	}
	test_rules("threshold");
	test_rules("blob");
	test_rules("copies");
	test_layout(layout_named("rosette"), (DcOptions){.metric = plane, .min_points = 5},
				1U << OP_BUILD | 1U << OP_CLUSTER | CHANGES);
	return tap_done();
}
