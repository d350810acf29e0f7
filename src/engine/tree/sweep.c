/*
 * sweep.c
 *	  The components that up to MASK_SLOTS sites form among themselves.
 *
 * Each step of a search waits for the scan before it.  So when it first reaches a block, all
 * eight sites are scanned for at once, and those scans overlap.
 */
#include "engine/tree/sweep.h"

#include "engine/tree/lanes.h"

typedef struct Sweep
{
	const DcEngine *e;
	SiteBlock *blocks;
	Mask rest;      /* not reached yet */
	uint32_t tried; /* a bit for each block */
	uint32_t known;
	Mask touching
		[MASK_SLOTS]; /* for the sites of the known blocks, whatever their times */
} Sweep;

#ifdef HAVE_X86_VECTORS

/* Returns false if any pair is in doubt.  A block is one byte of a mask. */
__attribute__((always_inline)) static inline bool
scan_in_axes(Sweep *sweep, uint32_t first, BlockJudge judge, int axes)
{
	const DcEngine *e = sweep->e;
	const SiteBlock *own = block_of(e, sweep->blocks, first);
	Geometry g = e->geometry;
	Mask *touching = &sweep->touching[first];
	Site sites[BLOCK_SLOTS];
	uint64_t doubts = 0;
	uint64_t tests = 0;

	g.axes = axes;
	for (uint32_t i = 0; i < BLOCK_SLOTS; i++)
	{
		sites[i].radius = own->radius[i];
		for (int axis = 0; axis < axes; axis++)
			sites[i].at[axis] = own->column[axis][i];
		touching[i] = NO_SLOTS;
	}
	for (Mask rest = sweep->rest; mask_any(rest);)
	{
		uint32_t number = mask_lowest(rest) / BLOCK_SLOTS;
		const SiteBlock *block = block_of(e, sweep->blocks, number * BLOCK_SLOTS);

		for (uint32_t i = 0; i < BLOCK_SLOTS; i++)
		{
			Verdict verdict = judge(&g, block, &sites[i]);

			((uint8_t *) &touching[i])[number] = (uint8_t) verdict.surely;
			doubts |= verdict.maybe ^ verdict.surely;
		}
		rest = mask_minus(rest, mask_first((number + 1) * BLOCK_SLOTS));
		tests += (uint64_t) BLOCK_SLOTS * BLOCK_SLOTS;
	}
	e->counts->touch_tests += tests;
	return doubts == 0;
}

/* With the number of axes a constant, the innermost loop has no branch. */
__attribute__((always_inline)) static inline bool
scan_for_block(Sweep *sweep, uint32_t first, BlockJudge judge)
{
	return is_globe(&sweep->e->geometry) ? scan_in_axes(sweep, first, judge, 3)
										 : scan_in_axes(sweep, first, judge, 2);
}

__attribute__((target("avx"))) static bool
scan_for_block_avx(Sweep *sweep, uint32_t first)
{
	return scan_for_block(sweep, first, judge_block_avx);
}

__attribute__((target("avx512f"))) static bool
scan_for_block_avx512(Sweep *sweep, uint32_t first)
{
	return scan_for_block(sweep, first, judge_block_avx512);
}

#endif

static bool
try_block(Sweep *sweep, uint32_t first)
{
#ifdef HAVE_X86_VECTORS
	if (sweep->e->vectors == VECTORS_AVX512)
		return scan_for_block_avx512(sweep, first);
	if (sweep->e->vectors == VECTORS_AVX)
		return scan_for_block_avx(sweep, first);
#endif
	(void) sweep;
	(void) first;
	return false;
}

/* The sites not reached yet that touch the one in a slot. */
static inline Mask
reached_from(Sweep *sweep, uint32_t slot)
{
	const DcEngine *e = sweep->e;
	uint32_t block = 1U << slot / BLOCK_SLOTS;

	if ((sweep->tried & block) == 0 && try_block(sweep, slot - slot % BLOCK_SLOTS))
		sweep->known |= block;
	sweep->tried |= block;
	if ((sweep->known & block) != 0 && !e->geometry.timed)
		return mask_and(sweep->rest, sweep->touching[slot]);

	Site site = slot_site(e, sweep->blocks, slot);

	if ((sweep->known & block) == 0)
		return blocks_touching(e, sweep->blocks, sweep->rest, &site);
	return blocks_during(e, sweep->blocks, mask_and(sweep->rest, sweep->touching[slot]),
						 period_around(&e->geometry, site.time));
}

uint32_t
sweep_components(const DcEngine *e, SiteBlock *blocks, uint32_t count, Mask *components)
{
	Sweep sweep;
	uint32_t made = 0;
	uint32_t slot;

	sweep.e = e;
	sweep.blocks = blocks;
	sweep.rest = mask_first(count);
	sweep.tried = sweep.known = 0;
	while (mask_take(&sweep.rest, &slot))
	{
		Mask reached = mask_of(slot);

		for (Mask front = reached; mask_any(sweep.rest) && mask_take(&front, &slot);)
		{
			Mask found = reached_from(&sweep, slot);

			sweep.rest = mask_minus(sweep.rest, found);
			front = mask_or(front, found);
			reached = mask_or(reached, found);
		}
		components[made++] = reached;
	}
	return made;
}
