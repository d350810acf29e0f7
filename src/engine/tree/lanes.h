/*
 * lanes.h
 *	  The touch test on a whole block at once, in vector instructions.
 *
 * It compares squared distances with two bounds, one that proves a touch and one that rules it
 * out.  The few sites between them must get the touch test itself, so that the answer does not
 * depend on the instructions, which are chosen at run time.
 */
#ifndef DISKCONN_TREE_LANES_H
#define DISKCONN_TREE_LANES_H

#include "engine/tree/block.h"

/* One bit for each slot of up to eight blocks. */
typedef struct Verdict
{
	uint64_t maybe;
	uint64_t surely;
} Verdict;

#ifdef __x86_64__
#include <immintrin.h>
#define HAVE_X86_VECTORS

typedef double Lanes4 __attribute__((vector_size(32), aligned(8), may_alias));
typedef double Lanes8 __attribute__((vector_size(64), aligned(8), may_alias));

/* The bounds of chord_within() and chord_beyond(), on WIDTH slots of a block at a time. */
#define JUDGE_IN_LANES(Lanes, WIDTH, AT_MOST, LESSER)                                  \
	Verdict verdict = {0, 0};                                                          \
                                                                                       \
	for (uint32_t lane = 0; lane < BLOCK_SLOTS; lane += (WIDTH))                       \
	{                                                                                  \
		Lanes dx = *(const Lanes *) &block->column[0][lane] - site->at[0];             \
		Lanes dy = *(const Lanes *) &block->column[1][lane] - site->at[1];             \
		Lanes sum = *(const Lanes *) &block->radius[lane] + site->radius;              \
		Lanes square = dx * dx + dy * dy;                                              \
		Lanes doubt = sum * ROUNDING + g->slack;                                       \
		Lanes outer = sum + doubt;                                                     \
		Lanes inner = sum - doubt;                                                     \
                                                                                       \
		if (is_globe(g))                                                               \
		{                                                                              \
			Lanes dz = *(const Lanes *) &block->column[2][lane] - site->at[2];         \
			Lanes term = LESSER(g->least_bend * sum * sum, (Lanes){0} + PI * PI / 24); \
                                                                                       \
			square += dz * dz;                                                         \
			inner -= g->bend * sum * sum * sum;                                        \
			outer -= sum * (term - 0.3 * term * term);                                 \
		}                                                                              \
		verdict.maybe |= (uint64_t) AT_MOST(square, outer * outer) << lane;            \
		verdict.surely |=                                                              \
			(uint64_t) (AT_MOST(square, inner * inner) & AT_MOST(doubt, inner))        \
			<< lane;                                                                   \
	}                                                                                  \
	return verdict

#define AT_MOST_4(a, b) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ))
#define AT_MOST_8(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ)

__attribute__((target("avx"))) static inline Verdict
judge_block_avx(const Geometry *g, const SiteBlock *block, const Site *site)
{
	JUDGE_IN_LANES(Lanes4, 4, AT_MOST_4, _mm256_min_pd);
}

__attribute__((target("avx512f"))) static inline Verdict
judge_block_avx512(const Geometry *g, const SiteBlock *block, const Site *site)
{
	JUDGE_IN_LANES(Lanes8, 8, AT_MOST_8, _mm512_min_pd);
}

/* One of those two, for a loop that is inlined into a function with the same target. */
typedef Verdict (*BlockJudge)(const Geometry *g, const SiteBlock *block,
							  const Site *site);

#endif

#endif
