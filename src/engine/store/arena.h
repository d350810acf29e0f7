/*
 * arena.h
 *	  The allocator of an engine's shared records.
 */
#ifndef DISKCONN_STORE_ARENA_H
#define DISKCONN_STORE_ARENA_H

#include "engine/store/state.h"

#define ARENA_UNIT 16
#define ARENA_OFFSET_BITS 16

/* A block never moves, so its address holds until it is freed. */
static inline void *
arena_at(const DcEngine *e, Ref ref)
{
	ASSERT(ref >> ARENA_OFFSET_BITS < e->base_capacity);
	ASSERT(e->base[ref >> ARENA_OFFSET_BITS] != NULL);
	return e->base[ref >> ARENA_OFFSET_BITS] +
		   (size_t) (ref & ((1U << ARENA_OFFSET_BITS) - 1)) * ARENA_UNIT;
}

static inline void
prefetch_range(const void *start, size_t size)
{
	for (size_t offset = 0; offset < size; offset += 64)
		__builtin_prefetch((const char *) start + offset);

	/* Or GCC finds that the function has no effect, and drops the calls to it. */
	__asm__ volatile("");
}

extern Ref arena_alloc(DcEngine *e, size_t size);
extern Ref arena_alloc_zero(DcEngine *e, size_t size);
extern void arena_free(DcEngine *e, Ref ref, size_t size);

/* Moves a block to one of another size.  Either size may be zero. */
extern Ref arena_resize(DcEngine *e, Ref ref, size_t old_size, size_t new_size);

/* Maps the chunks that other processes have added.  False if out of memory. */
extern bool arena_attach(DcEngine *e);

extern void arena_copy(DcEngine *e, const DcEngine *source);
extern void arena_release(const DcHost *host, const Arena *arena);

#endif
