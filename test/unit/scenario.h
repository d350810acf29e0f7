/*
 * scenario.h
 *	  Random changes made to an engine and to the oracle alike.
 */
#ifndef DISKCONN_SCENARIO_H
#define DISKCONN_SCENARIO_H

#include "host.h"
#include "shapes.h"

#define MAX_BATCH 1024

typedef struct Scenario
{
	Dice *dice;
	Model *model;
	Shape shape;
	Frame frame;
	uint32_t goal; /* the number of rows that it drifts toward */
	DcChange batch[MAX_BATCH];

	/* Under a one-way strategy: the rows changed in its direction, the latest last. */
	uint32_t changed[MODEL_ROWS];
	uint32_t changed_count;
	bool promise_broken;
} Scenario;

extern const DcMetric plane;
extern const DcMetric earth;
extern const DcMetric moon;

/* Starts with some rows in the model, for the caller to build an engine from. */
extern Scenario *scenario_create(Dice *dice, DcOptions options, Shape shape,
								 uint32_t rows);
extern void scenario_destroy(Scenario *scenario);

/* Changes the model, and returns how many changes it left in the batch, shuffled. */
extern size_t scenario_step(Scenario *scenario);

/* Gives some options a limit on time if bit 0 of rules is set, and min_points if bit 1 is. */
extern DcOptions scenario_add_rules(Dice *dice, DcOptions options, uint32_t rules);

/* Plays a scenario of this many steps.  Returns what went wrong, or NULL. */
extern const char *scenario_play(Dice *dice, DcOptions options, Shape shape,
								 uint32_t steps);

#endif
