/*
 * arena.h
 *	  The allocator of an engine's shared records.
 */
#ifndef DISKCONN_STORE_ARENA_H
#define DISKCONN_STORE_ARENA_H

#include "engine/store/state.h"

#define CACHE_LINE ((size_t) 64)
#define ARENA_UNIT 16
#define ARENA_OFFSET_BITS 16

/* The address of a block.  It holds until the block is freed. */
static inline void *
arena_at(const DcEngine *e, Ref ref)
{
	ASSERT(ref >> ARENA_OFFSET_BITS < e->base_capacity);
	ASSERT(e->base[ref >> ARENA_OFFSET_BITS] != NULL);
	return e->base[ref >> ARENA_OFFSET_BITS] +
		   (size_t) (ref & ((1U << ARENA_OFFSET_BITS) - 1)) * ARENA_UNIT;
}

/* Starts fetching some bytes into the cache. */
static inline void
prefetch_range(const void *start, size_t size)
{
	for (size_t offset = 0; offset < size; offset += CACHE_LINE)
		__builtin_prefetch((const char *) start + offset);

	/* Or GCC finds that the function has no effect, and drops the calls to it. */
	__asm__ volatile("");
}

/* Allocates a block of at least one byte, or fails.  Its contents are undefined. */
extern Ref arena_alloc(DcEngine *e, size_t size);

/* The size that a block gets if it is asked for with this one. */
extern size_t arena_fit(size_t size);

/* Allocates a block of zeroes, or fails. */
extern Ref arena_alloc_zero(DcEngine *e, size_t size);

/*
 * Frees a block, given the size that it was allocated with.  Size zero frees nothing.
 */
extern void arena_free(DcEngine *e, Ref ref, size_t size);

/*
 * Moves a block's contents to a new one of another size, which it returns.  A size of
 * zero stands for no block.
 */
extern Ref arena_resize(DcEngine *e, Ref ref, size_t old_size, size_t new_size);

/* Maps the chunks that other processes have added.  False if out of memory. */
extern bool arena_attach(DcEngine *e);

/* Fills e's empty arena with copies of source's blocks, under the same names. */
extern void arena_copy(DcEngine *e, const DcEngine *source);

/* Gives all of an arena's memory back to the host, even if its engine is broken. */
extern void arena_release(const DcHost *host, const Arena *arena);

#endif
