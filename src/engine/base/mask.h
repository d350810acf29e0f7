/*
 * mask.h
 *	  A set of up to 128 small numbers, such as the slots of one tile.
 */
#ifndef DISKCONN_BASE_MASK_H
#define DISKCONN_BASE_MASK_H

#include <stdbool.h>
#include <stdint.h>

#include "engine/base/assertion.h"

#define MASK_SLOTS 128

typedef struct Mask
{
	uint64_t low;
	uint64_t high;
} Mask;

#define NO_SLOTS ((Mask){0, 0})

/* The set of just this slot. */
static inline Mask
mask_of(uint32_t slot)
{
	ASSERT(slot < MASK_SLOTS);
	return (Mask){(uint64_t) (slot < 64) << (slot & 63), (uint64_t) (slot >= 64)
															 << (slot & 63)};
}

/* The set of slots 0 to count - 1, or of all slots if count is larger. */
static inline Mask
mask_first(uint32_t count)
{
	uint64_t part = (UINT64_C(1) << (count & 63)) - 1;

	if (count >= MASK_SLOTS)
		return (Mask){UINT64_MAX, UINT64_MAX};
	return count < 64 ? (Mask){part, 0} : (Mask){UINT64_MAX, part};
}

/* The slots that are in either set. */
static inline Mask
mask_or(Mask a, Mask b)
{
	return (Mask){a.low | b.low, a.high | b.high};
}

/* The slots that are in both sets. */
static inline Mask
mask_and(Mask a, Mask b)
{
	return (Mask){a.low & b.low, a.high & b.high};
}

/* The slots of a that are not in b. */
static inline Mask
mask_minus(Mask a, Mask b)
{
	return (Mask){a.low & ~b.low, a.high & ~b.high};
}

/* Whether the set has a slot. */
static inline bool
mask_any(Mask mask)
{
	return (mask.low | mask.high) != 0;
}

/* How many slots the set has. */
static inline uint32_t
mask_count(Mask mask)
{
	return (uint32_t) (__builtin_popcountll(mask.low) +
					   __builtin_popcountll(mask.high));
}

/* The lowest slot of a set that is not empty. */
static inline uint32_t
mask_lowest(Mask mask)
{
	ASSERT(mask_any(mask));
	return (uint32_t) __builtin_ctzll(mask.low ? mask.low : mask.high) +
		   (mask.low ? 0 : 64);
}

/* The slot that has rank lower ones in the set.  There must be one. */
static inline uint32_t
mask_select(Mask mask, uint32_t rank)
{
	for (; rank > 0; rank--)
		mask = mask_minus(mask, mask_of(mask_lowest(mask)));
	return mask_lowest(mask);
}

/* The first slot from this one on, going round, of a set that is not empty. */
static inline uint32_t
mask_next(Mask mask, uint32_t start)
{
	Mask later = mask_minus(mask, mask_first(start));

	return mask_lowest(mask_any(later) ? later : mask);
}

/* Moves the set's lowest slot to *slot.  Returns false if the set is empty. */
static inline bool
mask_take(Mask *mask, uint32_t *slot)
{
	if (!mask_any(*mask))
		return false;
	*slot = mask_lowest(*mask);
	mask->high &= mask->high - (mask->low == 0);
	mask->low &= mask->low - 1;
	return true;
}

#endif
