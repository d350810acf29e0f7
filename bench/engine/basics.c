/*
 * basics.c
 *	  Moves and questions on unit disks, for comparing one commit's engine with another's.
 *
 * It is linked with the engine of either, so it uses only what every release has had.
 * It prints seconds for each move or question.
 *
 * Usage: bench_basics (jump | step | ask) ROWS BATCH
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

#define MOVES 200000
#define QUESTIONS 1000000
#define STEP 0.1

static double
move(DcEngine *engine, const Trial *trial, size_t batch, bool jump)
{
	DcChange *changes = calloc(MOVES, 2 * sizeof(DcChange));
	size_t moves = MOVES / batch * batch;

	require(changes != NULL, "out of memory");
	for (size_t i = 0; i < moves; i++)
	{
		DcRow *row = &trial->rows[(size_t) lrand48() % trial->count];
		double angle = 2 * M_PI * drand48();

		changes[2 * i] = (DcChange){*row, false};
		row->disk.x += STEP * cos(angle);
		row->disk.y += STEP * sin(angle);
		if (jump)
			scatter(row, 1, side_for(trial->count));
		changes[2 * i + 1] = (DcChange){*row, true};
	}

	double start = now();

	for (size_t i = 0; i < moves; i += batch)
		apply(engine, &changes[2 * i], 2 * batch);

	double seconds = now() - start;

	free(changes);
	return seconds / (double) moves;
}

/* Each question waits for the one before, as those of separate statements do. */
static double
ask(DcEngine *engine, const Trial *trial)
{
	uint64_t state = 1;
	double start = now();

	for (int i = 0; i < QUESTIONS; i++)
	{
		DcKey a = {.integer = (int64_t) ((state >> 32) * trial->count >> 32)};
		DcKey b = {.integer =
					   (int64_t) ((state >> 8 & UINT32_MAX) * trial->count >> 32)};
		bool connected = false;

		require(dc_are_connected(engine, a, b, &connected) == DC_OK,
				"a question failed");
		state = state * UINT64_C(6364136223846793005) + 1 + 2 * (uint64_t) connected;
	}
	return (now() - start) / QUESTIONS;
}

int
main(int argc, char **argv)
{
	require(argc == 4, "usage: bench_basics (jump | step | ask) ROWS BATCH");

	Trial trial = {.count = strtoul(argv[2], NULL, 10)};
	size_t batch = strtoul(argv[3], NULL, 10);

	require(trial.count > 0 && batch > 0 && batch <= MOVES, "no such size");
	trial.rows = unit_disks(trial.count);
	srand48(1);
	scatter(trial.rows, trial.count, side_for(trial.count));

	DcEngine *engine = build(&trial, trial.count);

	printf("%g\n", strcmp(argv[1], "ask") == 0
					   ? ask(engine, &trial)
					   : move(engine, &trial, batch, strcmp(argv[1], "jump") == 0));
	dc_destroy(engine);
	free(trial.rows);
	return EXIT_SUCCESS;
}
