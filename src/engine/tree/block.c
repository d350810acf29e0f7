/*
 * block.c
 *	  Scans of blocks of sites, the engine's innermost loops.
 */
#include "engine/tree/block.h"

#include "engine/geometry/clearing.h"
#include "engine/tree/lanes.h"

/* One slot at a time, a second bound would save nothing. */
static inline Verdict
judge_portably(const DcEngine *e, SiteBlock *blocks, uint64_t among, const Site *site)
{
	const Geometry *g = &e->geometry;
	Verdict verdict = {0, 0};

	for (; among != 0; among &= among - 1)
	{
		uint32_t slot = (uint32_t) __builtin_ctzll(among);
		const SiteBlock *block = block_of(e, blocks, slot);
		double sum = block->radius[slot % BLOCK_SLOTS] + site->radius;
		double square = 0;

		for (int axis = 0; axis < g->axes; axis++)
		{
			double gap = block->column[axis][slot % BLOCK_SLOTS] - site->at[axis];

			square += gap * gap;
		}
		sum = reach(g, chord_beyond(g, sum));
		verdict.maybe |= (uint64_t) (square <= sum * sum) << slot;
	}
	return verdict;
}

#ifdef HAVE_X86_VECTORS

/* Passes over the blocks that have none of the slots. */
__attribute__((always_inline)) static inline Verdict
judge_blocks(const DcEngine *e, SiteBlock *blocks, uint64_t among, const Site *site,
			 BlockJudge judge)
{
	Verdict verdict = {0, 0};

	among |= among >> 4;
	among |= among >> 2;
	among = (among | among >> 1) & UINT64_C(0x0101010101010101);
	for (; among != 0; among &= among - 1)
	{
		uint32_t first = (uint32_t) __builtin_ctzll(among);
		Verdict some = judge(&e->geometry, block_of(e, blocks, first), site);

		verdict.maybe |= some.maybe << first;
		verdict.surely |= some.surely << first;
	}
	return verdict;
}

__attribute__((target("avx"))) static Verdict
judge_avx(const DcEngine *e, SiteBlock *blocks, uint64_t among, const Site *site)
{
	return judge_blocks(e, blocks, among, site, judge_block_avx);
}

__attribute__((target("avx512f"))) static Verdict
judge_avx512(const DcEngine *e, SiteBlock *blocks, uint64_t among, const Site *site)
{
	return judge_blocks(e, blocks, among, site, judge_block_avx512);
}

#endif

static inline uint64_t
touching_word(const DcEngine *e, SiteBlock *blocks, uint64_t among, const Site *site)
{
	Verdict verdict;

#ifdef HAVE_X86_VECTORS
	if (e->vectors == VECTORS_AVX512)
		verdict = judge_avx512(e, blocks, among, site);
	else if (e->vectors == VECTORS_AVX)
		verdict = judge_avx(e, blocks, among, site);
	else
#endif
		verdict = judge_portably(e, blocks, among, site);

	uint64_t touching = verdict.surely & among;

	e->counts->touch_tests += (uint64_t) bit_length(among);
	for (uint64_t rest = verdict.maybe & among & ~touching; rest != 0; rest &= rest - 1)
	{
		uint32_t slot = (uint32_t) __builtin_ctzll(rest);
		Site other = slot_site(e, blocks, slot);

		touching |= (uint64_t) sites_touch(&e->geometry, site, &other) << slot;
		e->counts->near_ties += e->vectors != VECTORS_NONE;
	}
	return touching;
}

void
blocks_lay_out(DcEngine *e)
{
	uint32_t columns = is_globe(&e->geometry) ? 5 : 2;

	e->time_column = (uint8_t) columns;
	columns += e->geometry.timed;
	e->density_column = (uint8_t) columns;
	e->block_size =
		(uint32_t) (sizeof(SiteBlock) + columns * sizeof(double[BLOCK_SLOTS]) +
					(e->dense ? sizeof(DensityColumns) : 0));
}

#ifdef HAVE_X86_VECTORS
__attribute__((target("avx512f"))) static uint64_t
during_avx512(const DcEngine *e, SiteBlock *blocks, uint64_t among, Period period)
{
	__m512i first = _mm512_set1_epi64((int64_t) period.first);
	__m512i length = _mm512_set1_epi64((int64_t) (period.last - period.first));
	uint64_t found = 0;

	for (uint32_t slot = 0; slot < 64 && among >> slot != 0; slot += BLOCK_SLOTS)
		found |= (uint64_t) _mm512_cmple_epu64_mask(
					 _mm512_sub_epi64(
						 _mm512_loadu_si512(block_times(e, block_of(e, blocks, slot))),
						 first),
					 length)
				 << slot;
	return found & among;
}
#endif

static inline uint64_t
during_word(const DcEngine *e, SiteBlock *blocks, uint64_t among, Period period)
{
	uint64_t found = 0;

#ifdef HAVE_X86_VECTORS
	if (e->vectors == VECTORS_AVX512)
		return during_avx512(e, blocks, among, period);
#endif
	for (; among != 0; among &= among - 1)
	{
		uint32_t slot = (uint32_t) __builtin_ctzll(among);
		Instant time =
			block_times(e, block_of(e, blocks, slot))->time[slot % BLOCK_SLOTS];

		found |= (uint64_t) (time - period.first <= period.last - period.first) << slot;
	}
	return found;
}

Mask
blocks_during(const DcEngine *e, SiteBlock *blocks, Mask among, Period period)
{
	if (!e->geometry.timed)
		return among;
	return (Mask){
		among.low ? during_word(e, blocks, among.low, period) : 0,
		among.high ? during_word(e, block_of(e, blocks, 64), among.high, period) : 0};
}

Period
blocks_period(const DcEngine *e, SiteBlock *blocks, Mask slots)
{
	Period period = {UINT64_MAX, 0};
	uint32_t slot;

	if (!e->geometry.timed)
		return ALL_TIME;
	while (mask_take(&slots, &slot))
		period = period_join(
			period,
			period_around(
				&e->geometry,
				block_times(e, block_of(e, blocks, slot))->time[slot % BLOCK_SLOTS]));
	return period;
}

Mask
blocks_touching(const DcEngine *e, SiteBlock *blocks, Mask among, const Site *site)
{
	if (e->geometry.timed)
		among =
			blocks_during(e, blocks, among, period_around(&e->geometry, site->time));
	return (Mask){
		among.low ? touching_word(e, blocks, among.low, site) : 0,
		among.high ? touching_word(e, block_of(e, blocks, 64), among.high, site) : 0};
}

/* site_meets() for a whole block, in loops that the compiler makes vectors of. */
static inline uint64_t
block_meeting(const Geometry *g, const SiteBlock *block, const Box *extent)
{
	double excess[BLOCK_SLOTS];
	uint64_t found = 0;

	for (int i = 0; i < BLOCK_SLOTS; i++)
		excess[i] = 0;
	for (int axis = 0; axis < g->axes; axis++)
	{
		for (int i = 0; i < BLOCK_SLOTS; i++)
		{
			double at = block->column[axis][i];
			double gap =
				at - lesser(greater(at, extent->low[axis]), extent->high[axis]);

			excess[i] += gap * gap;
		}
	}
	for (int i = 0; i < BLOCK_SLOTS; i++)
		excess[i] -= reach(g, block->radius[i]) * reach(g, block->radius[i]);
	for (int i = 0; i < BLOCK_SLOTS; i++)
		found |= (uint64_t) (excess[i] <= 0) << i;
	return found;
}

Mask
blocks_meeting(const DcEngine *e, SiteBlock *blocks, Mask among, const Box *extent)
{
	uint64_t words[2] = {among.low, among.high};

	/* An update searches with one site. */
	if (mask_any(among) && !mask_any(mask_minus(among, mask_of(mask_lowest(among)))))
	{
		Site site = slot_site(e, blocks, mask_lowest(among));

		return site_meets(&e->geometry, &site, extent) ? among : NO_SLOTS;
	}

	for (uint32_t word = 0; word < 2; word++)
	{
		uint64_t found = 0;

		for (uint64_t rest = words[word]; rest != 0;)
		{
			uint32_t first =
				(uint32_t) __builtin_ctzll(rest) / BLOCK_SLOTS * BLOCK_SLOTS;

			found |= block_meeting(&e->geometry, block_of(e, blocks, 64 * word + first),
								   extent)
					 << first;
			rest &= ~(UINT64_C(0xff) << first);
			e->counts->touch_tests += BLOCK_SLOTS;
		}
		words[word] &= found;
	}
	return (Mask){words[0], words[1]};
}

static inline void
box_widen(const Geometry *g, Box *box, int axis, double at, double radius)
{
	double margin = extent_margin(g, at, radius);

	box_include_range(box, axis, at - margin, at + margin);
}

Box
blocks_extent(const DcEngine *e, SiteBlock *blocks, Mask slots, double *widest)
{
	const Geometry *g = &e->geometry;
	Box extent = empty_box();
	double most = 0;
	uint32_t slot;

	/* The axes are spelt out, so that the running bounds stay in registers. */
	for (Mask rest = slots; mask_take(&rest, &slot);)
	{
		const SiteBlock *block = block_of(e, blocks, slot);
		uint32_t i = slot % BLOCK_SLOTS;

		box_widen(g, &extent, 0, block->column[0][i], block->radius[i]);
		box_widen(g, &extent, 1, block->column[1][i], block->radius[i]);
		if (is_globe(g))
			box_widen(g, &extent, 2, block->column[2][i], block->radius[i]);
		most = greater(most, block->radius[i]);
	}
	if (!is_globe(g) && mask_any(slots))
		extent.low[2] = extent.high[2] = 0;
	*widest = most;
	return extent;
}

/* Lowers each lane to the gap that its slot leaves, in loops that the compiler makes vectors of. */
static inline void
block_lower_gaps(const Geometry *g, const SiteBlock *block, const double *at,
				 double *least)
{
	double square[BLOCK_SLOTS];

	for (int i = 0; i < BLOCK_SLOTS; i++)
		square[i] = 0;
	for (int axis = 0; axis < g->axes; axis++)
		for (int i = 0; i < BLOCK_SLOTS; i++)
			square[i] += (block->column[axis][i] - at[axis]) *
						 (block->column[axis][i] - at[axis]);
	for (int i = 0; i < BLOCK_SLOTS; i++)
		square[i] = clearing_gap(g, square[i], block->radius[i]);
	for (int i = 0; i < BLOCK_SLOTS; i++)
		least[i] = lesser(square[i], least[i]);
}

/* With the gap as its first argument, lesser() passes over a vacant slot's NaN. */
double
blocks_least_gap(const DcEngine *e, SiteBlock *blocks, Mask slots, const double *at)
{
	const Geometry *g = &e->geometry;
	uint32_t count = mask_count(slots);
	bool has_holes = mask_any(mask_minus(mask_first(count), slots));
	uint32_t whole = has_holes ? 0 : count / BLOCK_SLOTS * BLOCK_SLOTS;
	double lanes[BLOCK_SLOTS];
	double least = INFINITY;
	uint32_t slot;

	e->counts->touch_tests += count;
	for (int i = 0; i < BLOCK_SLOTS; i++)
		lanes[i] = INFINITY;
	for (slot = 0; slot < whole; slot += BLOCK_SLOTS)
		block_lower_gaps(g, block_of(e, blocks, slot), at, lanes);
	for (int i = 0; i < BLOCK_SLOTS; i++)
		least = lesser(lanes[i], least);
	for (Mask rest = mask_minus(slots, mask_first(whole)); mask_take(&rest, &slot);)
	{
		Site site = slot_site(e, blocks, slot);
		double square = 0;

		for (int axis = 0; axis < g->axes; axis++)
			square += (site.at[axis] - at[axis]) * (site.at[axis] - at[axis]);
		least = lesser(clearing_gap(g, square, site.radius), least);
	}
	return least;
}

void
blocks_label(const DcEngine *e, SiteBlock *blocks, Mask slots, Ref vertex)
{
	uint32_t slot;

	while (mask_take(&slots, &slot))
		*slot_vertex(e, blocks, slot) = vertex;
}

static inline uint64_t
block_of_vertex(const SiteBlock *block, Ref vertex)
{
#ifdef HAVE_X86_VECTORS
	__m128i wanted = _mm_set1_epi32((int) vertex);
	__m128i low = _mm_loadu_si128((const __m128i *) &block->vertex[0]);
	__m128i high = _mm_loadu_si128((const __m128i *) &block->vertex[4]);
	__m128i equal =
		_mm_packs_epi32(_mm_cmpeq_epi32(low, wanted), _mm_cmpeq_epi32(high, wanted));

	return (uint8_t) _mm_movemask_epi8(_mm_packs_epi16(equal, equal));
#else
	uint64_t found = 0;

	for (int i = 0; i < BLOCK_SLOTS; i++)
		found |= (uint64_t) (block->vertex[i] == vertex) << i;
	return found;
#endif
}

Mask
blocks_of_vertex(const DcEngine *e, SiteBlock *blocks, uint32_t count, Ref vertex)
{
	uint64_t words[2] = {0, 0};

	for (uint32_t slot = 0; slot < count; slot += BLOCK_SLOTS)
		words[slot / 64] |= block_of_vertex(block_of(e, blocks, slot), vertex)
							<< (slot % 64);
	return mask_and((Mask){words[0], words[1]}, mask_first(count));
}

Vectors
best_vectors(void)
{
#ifdef HAVE_X86_VECTORS
	if (__builtin_cpu_supports("avx512f"))
		return VECTORS_AVX512;
	if (__builtin_cpu_supports("avx"))
		return VECTORS_AVX;
#endif
	return VECTORS_NONE;
}
