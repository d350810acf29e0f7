/*
 * questions.c
 *	  Cases for sampling and revealing.
 */
#include <math.h>
#include <stdlib.h>

#include "bench.h"

#define SAMPLES 20000

/* The mean time to sample from a disk.  The parameter is how many rows touch it. */
double
sample(Trial *trial)
{
	double side = side_for(trial->count);
	double reach = side * sqrt(trial->parameter / (double) trial->count / M_PI);

	scatter(trial->rows, trial->count, side);
	DcEngine *engine = build(trial, trial->count);
	double start = now();

	for (uint64_t seed = 0; seed < SAMPLES; seed++)
	{
		DcDisk disk = {.radius = reach - 1};
		DcKey key;

		disk.x = reach + drand48() * (side - 2 * reach);
		disk.y = reach + drand48() * (side - 2 * reach);
		require(dc_sample_touching(engine, disk, seed, &key) == DC_OK, "no sample");
	}
	double seconds = now() - start;

	dc_destroy(engine);
	return seconds / SAMPLES;
}

static void
count_revealed(void *arg, size_t step, DcKey client)
{
	++*(size_t *) arg;
}

/*
 * The time to remove all sites from under as many clients.  Both are unit disks in a
 * square whose side is the parameter.
 */
double
reveal(Trial *trial)
{
	DcKey *keys = calloc(trial->count, sizeof(DcKey));
	size_t revealed = 0;

	require(keys != NULL, "out of memory");
	for (size_t i = 0; i < trial->count; i++)
		keys[i] = trial->rows[i].key;
	scatter(trial->rows, trial->count, trial->parameter);
	DcEngine *sites = build(trial, trial->count);

	scatter(trial->rows, trial->count, trial->parameter);
	DcEngine *clients = build(trial, trial->count);
	double start = now();
	DcStatus status = dc_visit_revealed(sites, clients, keys, trial->count,
										count_revealed, &revealed);
	double seconds = now() - start;

	require(status == DC_OK && revealed == trial->count,
			"not every client was revealed");
	dc_destroy(clients);
	dc_destroy(sites);
	free(keys);
	return seconds;
}
