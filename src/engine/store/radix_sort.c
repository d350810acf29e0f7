/*
 * radix_sort.c
 *	  Sorting pairs of 32-bit numbers, by radix.
 */
#include "engine/store/radix_sort.h"

#include <string.h>

#define RADIX_BITS 11
#define SHORT_SORT 48

static void
insertion_sort(SortItem *items, size_t count)
{
	for (size_t i = 1; i < count; i++)
	{
		SortItem item = items[i];
		size_t j = i;

		for (; j > 0 && items[j - 1] > item; j--)
			items[j] = items[j - 1];
		items[j] = item;
	}
}

void
radix_sort(DcEngine *e, SortItem *items, SortItem *buffer, size_t count)
{
	int bits = count < (size_t) 1 << RADIX_BITS ? 8 : RADIX_BITS;
	uint32_t digits = 1U << bits;
	SortItem *from = items;
	SortItem *to = buffer;

	if (count <= SHORT_SORT)
	{
		insertion_sort(items, count);
		return;
	}
	for (int shift = 32; shift < 64; shift += bits)
	{
		uint32_t next[1 << RADIX_BITS];
		uint32_t total = 0;

		memset(next, 0, digits * sizeof(uint32_t));
		for (size_t i = 0; i < count; i++)
			next[from[i] >> shift & (digits - 1)]++;
		if (next[from[0] >> shift & (digits - 1)] == count)
			continue;
		for (uint32_t digit = 0; digit < digits; digit++)
		{
			total += next[digit];
			next[digit] = total - next[digit];
		}
		for (size_t i = 0; i < count; i++)
			to[next[from[i] >> shift & (digits - 1)]++] = from[i];
		to = from;
		from = from == items ? buffer : items;
		engine_poll(e, (int32_t) (count / 4));
	}
	if (from != items)
		memcpy(items, from, count * sizeof(SortItem));
}
