/*
 * dice.h
 *	  Reproducible random choices, which a fuzzer's input can steer.
 */
#ifndef DISKCONN_DICE_H
#define DISKCONN_DICE_H

#include <stddef.h>
#include <stdint.h>

typedef struct Dice
{
	uint64_t state;
	const uint8_t *script; /* optional */
	size_t script_length;
} Dice;

static inline uint64_t
dice_bits(Dice *dice)
{
	dice->state = dice->state * UINT64_C(6364136223846793005) + 1;

	uint64_t bits = (dice->state ^ dice->state >> 32) * UINT64_C(0xd1342543de82ef95);

	return bits ^ bits >> 29;
}

/* From 0 to below limit. */
static inline uint32_t
dice_below(Dice *dice, uint32_t limit)
{
	return (uint32_t) ((dice_bits(dice) >> 32) * limit >> 32);
}

/* From 0 to below 1. */
static inline double
dice_unit(Dice *dice)
{
	return (double) (dice_bits(dice) >> 11) * 0x1p-53;
}

/* A choice that shapes the run: the script's next byte, while it lasts. */
static inline uint32_t
dice_choose(Dice *dice, uint32_t limit)
{
	if (dice->script_length == 0)
		return dice_below(dice, limit);
	dice->script_length--;
	dice->state ^= *dice->script;
	return *dice->script++ % limit;
}

#endif
