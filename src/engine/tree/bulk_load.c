/*
 * bulk_load.c
 *	  Building a tree, or a subtree, from staged sites.
 *
 * Each site gets a code: its path through the next PATH_BITS levels, then how many of
 * those steps it may take before it reaches its own level.  Sorting by code puts the
 * sites in the tree's preorder, so that each node's share is a range.  A range that
 * is still too large when its codes run out is coded again from there.
 */
#include "engine/tree/bulk_load.h"

#include "engine/tree/bvh.h"
#include "engine/tree/node_update.h"
#include "engine/tree/staging.h"

#define DEPTH_BITS 5
#define PATH_BITS (32 - DEPTH_BITS)

#define LOOKAHEAD 48

typedef struct BulkLoad
{
	DcEngine *e;
	Ref group;
	SortItem *buffer;
	const SortItem *end; /* of all the items */
} BulkLoad;

/* One more than the level that a range's codes start from, or zero if it has none. */
typedef int CodeLevel;

static inline const Site *
read_site(const DcEngine *e, const SortItem *items, size_t i, size_t count)
{
	if (i + LOOKAHEAD < count)
	{
		const char *ahead =
			(const char *) staging_at(e, item_index(items[i + LOOKAHEAD]));

		__builtin_prefetch(ahead);
		__builtin_prefetch(ahead + staging_site_size(e) - 1);
	}
	return staging_at(e, item_index(items[i]));
}

/* Puts axes - 1 zeroes between each two of a value's low bits. */
static inline uint64_t
spread_bits(uint64_t value, int axes)
{
	if (axes == 2)
	{
		value &= 0xffff;
		value = (value | value << 8) & 0x00ff00ff;
		value = (value | value << 4) & 0x0f0f0f0f;
		value = (value | value << 2) & 0x33333333;
		return (value | value << 1) & 0x55555555;
	}
	value &= 0x3ff;
	value = (value | value << 16) & 0x030000ff;
	value = (value | value << 8) & 0x0300f00f;
	value = (value | value << 4) & 0x030c30c3;
	return (value | value << 2) & 0x09249249;
}

/* How to read a site's path through some levels off its position and its time. */
typedef struct Coder
{
	int steps;
	int exponent;     /* of the cells by whose numbers it goes */
	int skipped;      /* space levels between those and the path's end */
	int time_bit;     /* the lowest on the path */
	uint32_t in_time; /* which steps, counted from the path's end, halve the time */
} Coder;

static Coder
make_coder(const Geometry *g, int top, int steps)
{
	int time_steps = grid_time_steps(g, top - steps);
	int space_level = top - steps - time_steps;
	int whole = per_axis(g, space_level);
	Coder coder = {steps, whole + g->min_exponent, space_level - whole * g->axes,
				   g->time_shift + time_steps, 0};

	for (int step = 0; step < steps && g->timed; step++)
		if (grid_time_steps(g, top - steps + step + 1) >
			grid_time_steps(g, top - steps + step))
			coder.in_time |= 1U << step;
	return coder;
}

static inline uint64_t
find_path(const Geometry *g, const Coder *coder, const Site *site)
{
	uint64_t x = grid_index(site->at[0], coder->exponent);
	uint64_t y = grid_index(site->at[1], coder->exponent);
	uint64_t path = !is_globe(g)
						? spread_bits(x, 2) | spread_bits(y, 2) << 1
						: spread_bits(x, 3) | spread_bits(y, 3) << 1 |
							  spread_bits(grid_index(site->at[2], coder->exponent), 3)
								  << 2;

	path >>= coder->skipped;

	/* Each bit of the time pushes the higher ones up. */
	int bit = coder->time_bit;

	for (uint32_t rest = coder->in_time; rest != 0; rest &= rest - 1)
	{
		uint64_t step = rest & -rest;

		path = (path & (step - 1)) | (path & -step) << 1 |
			   (site->time >> bit++ & 1 ? step : 0);
	}
	return path & ((UINT64_C(1) << coder->steps) - 1);
}

static inline void
box_take_in(Box *box, int axis, double at)
{
	box_include_range(box, axis, at, at);
}

/* Codes and sorts a range, from the level of the smallest cell that can hold it all. */
static CodeLevel
encode(const BulkLoad *load, SortItem *items, size_t count)
{
	DcEngine *e = load->e;
	const Geometry *g = &e->geometry;
	Box centres = empty_box();
	Period times = {UINT64_MAX, 0};
	double widest = 0;

	for (size_t i = 0; i < count; i++)
	{
		const Site *site = read_site(e, items, i, count);
		Instant time = g->timed ? site->time : ANY_TIME;

		box_take_in(&centres, 0, site->at[0]);
		box_take_in(&centres, 1, site->at[1]);
		box_take_in(&centres, 2, is_globe(g) ? site->at[2] : 0);
		times = period_join(times, (Period){time, time});
		widest = greater(widest, site->radius);
		engine_poll(e, 1);
	}

	Cell first = grid_cell(g, grid_site_level(g, widest), centres.low, times.first);
	int top = grid_common_level(g, &first, centres.high, times.last);
	int steps = top < PATH_BITS ? top : PATH_BITS;
	Coder coder = make_coder(g, top, steps);
	double radius = -1;
	int depth = 0;

	for (size_t i = 0; i < count; i++)
	{
		const Site *site = read_site(e, items, i, count);

		if (site->radius != radius)
		{
			radius = site->radius;
			depth = top - grid_site_level(g, radius);
			depth = depth < steps ? depth : steps;
		}

		uint64_t path = find_path(g, &coder, site) >> (steps - depth);

		items[i] = sort_item((uint32_t) (path << (32 - depth)) | (uint32_t) depth,
							 item_index(items[i]));
		engine_poll(e, 1);
	}
	radix_sort(e, items, load->buffer, count);
	return top + 1;
}

/* It must stay out of grow(), which recurses once for each level. */
__attribute__((noinline)) static void
fill(const BulkLoad *load, Ref ref, const SortItem *items, size_t count)
{
	DcEngine *e = load->e;
	Node *node = node_at(e, ref);

	node_set_capacity(e, node, (uint32_t) count);
	node->used = node->count = (uint32_t) count;

	SiteBlock *blocks = node_blocks(e, node);

	/* In stages, so that the cache misses of each overlap.  The next node's begin too. */
	for (uint32_t slot = 0; slot < count; slot++)
	{
		const Site *site = read_site(e, items, slot, (size_t) (load->end - items));

		slot_fill_row(e, blocks, slot, site);
		*slot_vertex(e, blocks, slot) = 0;
		if (count <= TILE_SLOTS && !e->tree_work->gathering)
			places_prefetch(e, site->key);
	}
	if (count > TILE_SLOTS)
	{
		bvh_create(e, ref);
		places_reserve_high(e, ref, (uint32_t) count);
	}
	for (uint32_t slot = 0; slot < count; slot++)
	{
		if (slot + LOOKAHEAD < count && slot >= LOOKUP_NOTES)
			map_prefetch(e, &e->tree->high_places,
						 slot_key(e, blocks, slot + LOOKAHEAD));
		places_add(e, slot_key(e, blocks, slot), (Place){ref, slot});
		if (slot % MASK_SLOTS == 0)
			engine_progress(e, count - slot < MASK_SLOTS ? count - slot : MASK_SLOTS);
	}
}

static inline int
item_depth(SortItem item)
{
	return (int) (item_code(item) & ((1U << DEPTH_BITS) - 1));
}

/* How many of a sorted range's codes are less than this one. */
static size_t
count_below(const SortItem *items, size_t count, uint32_t code)
{
	size_t low = 0;

	while (low < count)
	{
		size_t middle = low + (count - low) / 2;

		if (item_code(items[middle]) < code)
			low = middle + 1;
		else
			count = middle;
	}
	return low;
}

/* The depth of the node where a sorted range's paths part, or the first one ends. */
static int
parting_depth(const SortItem *items, size_t count)
{
	uint32_t differing =
		(item_code(items[0]) ^ item_code(items[count - 1])) >> DEPTH_BITS;
	int shared = PATH_BITS - bit_length(differing);

	return shared < item_depth(items[0]) ? shared : item_depth(items[0]);
}

static Ref
grow(const BulkLoad *load, Ref parent, int level, CodeLevel coded, SortItem *items,
	 size_t count)
{
	DcEngine *e = load->e;
	bool is_tile = count <= TILE_SLOTS;
	size_t own = count;
	size_t lower_end = count;

	if (!is_tile)
	{
		if (coded == 0 || parting_depth(items, count) == PATH_BITS)
			coded = encode(load, items, count);

		int depth = parting_depth(items, count);
		uint32_t path = item_code(items[0]) & ~(UINT32_MAX >> depth);

		level = coded - 1 - depth;
		own = count_below(items, count, path + (uint32_t) depth + 1);
		lower_end = count_below(items, count, path | 1U << (31 - depth));
	}

	Site any = staging_site(e, item_index(items[0]));
	Ref ref = node_create(e, load->group, parent, level, &any, is_tile);
	Node *node = node_at(e, ref);

	if (own > 0)
		fill(load, ref, items, own);
	if (lower_end > own)
		node->child[0] =
			grow(load, ref, level - 1, coded, items + own, lower_end - own);
	if (count > lower_end)
		node->child[1] =
			grow(load, ref, level - 1, coded, items + lower_end, count - lower_end);
	node->extent = node_measure(e, node);
	node->total = (uint32_t) count;
	return ref;
}

Ref
tree_bulk_load(DcEngine *e, Ref group, Ref parent, int level, SortItem *items,
			   SortItem *buffer, size_t count)
{
	ASSERT(count > 0);
	return grow(&(BulkLoad){e, group, buffer, items + count}, parent, level, 0, items,
				count);
}
