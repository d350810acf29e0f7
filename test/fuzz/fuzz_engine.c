/*
 * fuzz_engine.c
 *	  A libFuzzer target: the input steers a sequence of operations, and the engine
 *	  must agree with the oracle after each.
 */
#include "../unit/scenario.h"
#include "../unit/tap.h"

#define MAX_STEPS 48

extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const DcMetric metrics[] = {plane, plane, earth, moon};
	Dice dice = {.script = data, .script_length = size};
	DcMetric metric = metrics[dice_choose(&dice, 4)];
	DcStrategy strategy = (DcStrategy) dice_choose(&dice, 3);
	Shape shape = (Shape) dice_choose(&dice, SHAPE_COUNT);
	DcOptions options =
		scenario_add_rules(&dice, (DcOptions){.metric = metric, .strategy = strategy},
						   dice_choose(&dice, 4));

	/* A step takes about three bytes. */
	uint32_t steps = size / 3 < MAX_STEPS ? (uint32_t) (size / 3) : MAX_STEPS;
	const char *fault = scenario_play(&dice, options, shape, steps);

	if (fault != NULL)
		tap_bail(__FILE__, __LINE__, fault);
	return 0;
}
