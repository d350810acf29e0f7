/*
 * fuzz_cost.c
 *	  A libFuzzer target that looks for the costliest table.
 *
 * The input blends two layouts, each with its knob turned, the second scaled and moved.
 * Every new height of work and of its growth counts as coverage, so the fuzzer climbs.  It
 * fails if an operation on the whole table looks quadratic.
 */
#include <math.h>
#include <stdio.h>

#include "../unit/scenario.h"
#include "../unit/tap.h"
#include "../unit/workload.h"

#define ROWS 2000
#define HEIGHTS 64

/* Work for each row, and its growth at four times the rows, that together are a fault. */
#define MAX_WORK 1000
#define MAX_GROWTH 3

#define WHOLE_TABLE                                                                    \
	(1U << OP_BUILD | 1U << OP_CLUSTER | 1U << OP_CRITICAL | 1U << OP_SIMULATE)

__attribute__((section("__libfuzzer_extra_counters"),
			   used)) static uint8_t heights[OP_COUNT][2][HEIGHTS];

static struct
{
	Layout parts[2];
	uint32_t rows_per_second; /* so many rows have one of the second part */
	double scale;
	double offset;
} blend;

extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static DcDisk
place_blend(Dice *dice, uint32_t i, uint32_t n, double knob)
{
	const Layout *part = &blend.parts[i % blend.rows_per_second == 0];
	DcDisk disk = part->place(dice, i, n, part->knob * knob);

	if (part == &blend.parts[1])
	{
		disk.x = disk.x * blend.scale + blend.offset;
		disk.y *= blend.scale;
		disk.radius *= blend.scale;
	}
	return disk;
}

static double
choose_factor(Dice *dice, double octaves)
{
	return exp2(octaves * (dice_choose(dice, 256) / 128.0 - 1));
}

static void
note_height(uint8_t *counters, double value)
{
	counters[(int) fmin(HEIGHTS - 1, fmax(0, value))] = 1;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	Dice dice = {.script = data, .script_length = size};
	DcOptions options = {.metric = plane,
						 .strategy = (DcStrategy) dice_choose(&dice, 3)};
	Layout layout = {"blend", place_blend, 1, 10, 0, 1};
	Cost small[OP_COUNT];
	Cost large[OP_COUNT];

	for (int i = 0; i < 2; i++)
	{
		blend.parts[i] = layouts[dice_choose(&dice, (uint32_t) layout_count)];
		blend.parts[i].knob *= choose_factor(&dice, 4);
	}
	blend.rows_per_second = 2U << dice_choose(&dice, 6);
	blend.scale = choose_factor(&dice, 10);
	blend.offset = choose_factor(&dice, 10);
	workload_run(&layout, options, ROWS, UINT32_MAX, small);
	workload_run(&layout, options, 4 * ROWS, UINT32_MAX, large);
	for (int op = 0; op < OP_COUNT; op++)
	{
		double growth = (large[op].work + 1) / (small[op].work + 1);

		note_height(heights[op][0], 3 * log2(large[op].work + 1));
		note_height(heights[op][1], 8 * growth);
		if ((WHOLE_TABLE >> op & 1) == 0 || large[op].work <= MAX_WORK ||
			growth <= MAX_GROWTH)
			continue;

		/* A cost may also climb to a plateau, as when a table outgrows its widest disks. */
		Cost larger[OP_COUNT];

		workload_run(&layout, options, 16 * ROWS, 1U << op, larger);
		if (larger[op].work <= MAX_GROWTH * large[op].work)
			continue;
		fprintf(stderr,
				"%s at %g, and %s at %g: %.0f for each row, %.1f times as much\n",
				blend.parts[0].name, blend.parts[0].knob, blend.parts[1].name,
				blend.parts[1].knob, large[op].work, growth);
		tap_bail(__FILE__, __LINE__, operation_names[op]);
	}
	return 0;
}
