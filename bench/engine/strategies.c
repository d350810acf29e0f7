/*
 * strategies.c
 *	  Cases that only add rows or only remove them, under any strategy.
 *
 * Each returns the total time: the build, then a call for each row with a question
 * after it.
 */
#include <math.h>
#include <stdlib.h>

#include "bench.h"

static double
one_at_a_time(Trial *trial, bool add)
{
	double start = now();
	DcEngine *engine = build(trial, add ? 0 : trial->count);

	for (size_t i = 0; i < trial->count; i++)
	{
		apply(engine, &(DcChange){trial->rows[i], add}, 1);
		require(stats_of(engine).strategy == trial->options.strategy,
				"the strategy has ended");
	}
	double seconds = now() - start;

	require(stats_of(engine).rows == (add ? trial->count : 0), "rows have gone astray");
	trial->memory_bytes = stats_of(engine).memory_bytes;
	dc_destroy(engine);
	return seconds;
}

/* Unit disks, and a hundredth as many whose radius is the parameter, first or last. */
static void
mix_radii(Trial *trial, bool widest_first)
{
	size_t wide = trial->count / 101;
	DcRow *first_wide = trial->rows + (widest_first ? 0 : trial->count - wide);

	scatter(trial->rows, trial->count, side_for(trial->count - wide));
	for (size_t i = 0; i < wide; i++)
		first_wide[i].disk.radius = trial->parameter;
}

double
append(Trial *trial)
{
	mix_radii(trial, false);
	return one_at_a_time(trial, true);
}

double
delete_at_random(Trial *trial)
{
	mix_radii(trial, false);
	shuffle(trial->rows, trial->count);
	return one_at_a_time(trial, false);
}

double
delete_widest_first(Trial *trial)
{
	mix_radii(trial, true);
	return one_at_a_time(trial, false);
}

/*
 * The parameter counts the radii, each half the one before.  The disks of each just
 * percolate in a square of their own, and the squares share a corner.
 */
double
delete_nested(Trial *trial)
{
	size_t orders = (size_t) trial->parameter;

	for (size_t i = 0; i < trial->count; i++)
	{
		DcRow *row = &trial->rows[i];

		row->disk.radius = ldexp(1, -(int) (i % orders));
		scatter(row, 1, row->disk.radius * side_for(trial->count / orders));
	}
	shuffle(trial->rows, trial->count);
	return one_at_a_time(trial, false);
}
