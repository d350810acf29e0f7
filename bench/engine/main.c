/*
 * main.c
 *	  Runs one case, and prints its seconds and bytes for bench/run to compare.
 *
 * Usage: bench_engine CASE ROWS [PARAMETER [STRATEGY | globe]]
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

static const struct
{
	const char *name;
	Case *run;
} cases[] = {
	{"slowest", slowest_move},
	{"wide", wide_disk},
	{"chain", cut_chain},
	{"copies", build_copies},
	{"arc", skim_arc},
	{"rosette", circle_rosette},
	{"concentric", concentric_rings},
	{"append", append},
	{"random", delete_at_random},
	{"widest", delete_widest_first},
	{"nested", delete_nested},
	{"sample", sample},
	{"reveal", reveal},
};

static Case *
case_named(const char *name)
{
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++)
		if (strcmp(name, cases[i].name) == 0)
			return cases[i].run;
	return NULL;
}

static DcOptions
options_named(const char *name)
{
	if (strcmp(name, "incremental") == 0)
		return (DcOptions){.strategy = DC_INCREMENTAL};
	if (strcmp(name, "decremental") == 0)
		return (DcOptions){.strategy = DC_DECREMENTAL};
	if (strcmp(name, "globe") == 0)
		return (DcOptions){.metric = {.geodesic = true,
									  .semi_major = 6378137,
									  .semi_minor = 6356752.314245}};
	require(strcmp(name, "dynamic") == 0, "no such strategy");
	return (DcOptions){.strategy = DC_DYNAMIC};
}

int
main(int argc, char **argv)
{
	Case *run = argc >= 3 ? case_named(argv[1]) : NULL;

	require(run != NULL,
			"usage: bench_engine CASE ROWS [PARAMETER [STRATEGY | globe]]");

	Trial trial = {
		.count = strtoul(argv[2], NULL, 10),
		.parameter = argc > 3 ? strtod(argv[3], NULL) : 1,
		.options = options_named(argc > 4 ? argv[4] : "dynamic"),
	};

	require(trial.count >= 3, "too few rows");
	trial.rows = unit_disks(trial.count);
	srand48(1);

	double seconds = run(&trial);

	printf("%g %g\n", seconds, (double) trial.memory_bytes);
	free(trial.rows);
	return EXIT_SUCCESS;
}
