/*
 * test_random.c
 *	  Seeded random operations against the brute-force oracle.
 *
 * With two arguments it plays the seeds from the first to below the second.
 */
#include <stdlib.h>

#include "scenario.h"
#include "tap.h"

#define STEPS 40

int
main(int argc, char **argv)
{
	const DcMetric metrics[] = {plane, plane, plane, earth, plane, earth, moon};
	const uint64_t metric_count = sizeof(metrics) / sizeof(metrics[0]);
	uint64_t first = argc == 3 ? strtoull(argv[1], NULL, 10) : 0;
	uint64_t end = argc == 3 ? strtoull(argv[2], NULL, 10) : metric_count * SHAPE_COUNT;

	for (uint64_t seed = first; seed < end; seed++)
	{
		Dice dice = {.state = seed};
		Shape shape = (Shape) (seed % SHAPE_COUNT);
		DcMetric metric = metrics[seed % metric_count];
		const char *fault = scenario_play(&dice, metric, shape, STEPS);

		tap_ok(fault == NULL, "seed %lu, %s on the %s%s%s", (unsigned long) seed,
			   shape_names[shape], metric.geodesic ? "globe" : "plane",
			   fault ? ": " : "", fault ? fault : "");
	}
	return tap_done();
}
