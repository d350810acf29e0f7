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

/* Each shape meets each strategy twice. */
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
		DcMetric metric = metrics[seed % 5];
		const char *fault =
			scenario_play(&dice, metric, (DcStrategy) (seed % 3), shape, STEPS);

		tap_ok(fault == NULL, "seed %lu, %s, %s on the %s%s%s", (unsigned long) seed,
			   strategies[seed % 3], shape_names[shape],
			   metric.geodesic ? "globe" : "plane", fault ? ": " : "",
			   fault ? fault : "");
	}
	return tap_done();
}
