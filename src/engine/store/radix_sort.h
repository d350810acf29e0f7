/*
 * radix_sort.h
 *	  Sorting pairs of 32-bit numbers.
 */
#ifndef DISKCONN_STORE_RADIX_SORT_H
#define DISKCONN_STORE_RADIX_SORT_H

#include "engine/store/state.h"

/* An index, such as a staged site's, under a code to sort by. */
typedef uint64_t SortItem;

/* The item for an index under a code. */
static inline SortItem
sort_item(uint32_t code, uint32_t index)
{
	return (SortItem) code << 32 | index;
}

/* An item's code. */
static inline uint32_t
item_code(SortItem item)
{
	return (uint32_t) (item >> 32);
}

/* An item's index. */
static inline uint32_t
item_index(SortItem item)
{
	return (uint32_t) item;
}

/* Sorts items by code, in linear time.  buffer is working space for as many items. */
extern void radix_sort(DcEngine *e, SortItem *items, SortItem *buffer, size_t count);

#endif
