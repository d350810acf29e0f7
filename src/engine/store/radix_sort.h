/*
 * radix_sort.h
 *	  Sorting pairs of 32-bit numbers.
 */
#ifndef DISKCONN_STORE_RADIX_SORT_H
#define DISKCONN_STORE_RADIX_SORT_H

#include "engine/store/state.h"

/* An index, such as a site's place in the pile, under a code to sort by. */
typedef uint64_t Seed;

static inline Seed
make_seed(uint32_t code, uint32_t index)
{
	return (Seed) code << 32 | index;
}

static inline uint32_t
seed_code(Seed seed)
{
	return (uint32_t) (seed >> 32);
}

static inline uint32_t
seed_index(Seed seed)
{
	return (uint32_t) seed;
}

/* Sorts by code.  spare is working space for as many seeds. */
extern void sort_seeds(DcEngine *e, Seed *seeds, Seed *spare, size_t count);

#endif
