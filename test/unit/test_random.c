/*
 * test_random.c
 *	  Seeded random operations against the brute-force oracle.
 *
 * With two arguments it plays the seeds from the first to below the second.
 */
#include <stdlib.h>

#include "scenario.h"
#include "tap.h"

#define STEPS 32

/* Each shape meets each strategy, and then time, density and both. */
#define SEEDS ((uint64_t) 6 * SHAPE_COUNT)

int
main(int argc, char **argv)
{
	const char *const strategies[] = {"dynamic", "incremental", "decremental"};
	const DcMetric metrics[] = {plane, plane, earth, plane, moon};
	uint64_t first = argc == 3 ? strtoull(argv[1], NULL, 10) : 0;
	uint64_t end = argc == 3 ? strtoull(argv[2], NULL, 10) : SEEDS;

	for (uint64_t seed = first; seed < end; seed++)
	{
		Dice dice = {.state = seed};
		Shape shape = (Shape) (seed % SHAPE_COUNT);
		uint32_t round = (uint32_t) (seed / SHAPE_COUNT % 6);
		DcOptions options =
			scenario_add_rules(&dice,
							   (DcOptions){.metric = metrics[seed % 5],
										   .strategy = (DcStrategy) (seed % 3)},
							   round < 3 ? 0 : round - 2);
		const char *fault = scenario_play(&dice, options, shape, STEPS);

		tap_ok(fault == NULL, "seed %lu, %s, %s on the %s%s, min_points %u%s%s",
			   (unsigned long) seed, strategies[options.strategy], shape_names[shape],
			   options.metric.geodesic ? "globe" : "plane",
			   options.metric.timed ? " in time" : "", options.min_points,
			   fault ? ": " : "", fault ? fault : "");
	}
	return tap_done();
}
