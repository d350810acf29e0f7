/*
 * pool.h
 *	  The dynamic shared memory that engines live in.
 */
#ifndef DISKCONN_PG_POOL_H
#define DISKCONN_PG_POOL_H

#include "lib/dshash.h"
#include "storage/dsm.h"

/* Allocations that can be freed together.  Its user does the locking. */
typedef struct BlockList
{
	uint64 first;
	uint64 bytes;
	uint64 reservation; /* the block from pool_reserve(), if any */
	dsm_handle segment; /* where its large blocks go next, if anywhere */
} BlockList;

/* Asks for the anchor's few bytes, if the library is being preloaded. */
extern void pool_reserve_space(void);

/* Whether any backend has made the area yet.  This does not make it. */
extern bool pool_exists(void);

/* The area's one hash table.  Attaches to both, and creates them if need be. */
extern dshash_table *pool_directory(size_t key_size, size_t entry_size);

/*
 * An error context callback.  DSA reports a full /dev/shm from deep inside, holding its
 * locks, so that error can be neither avoided nor caught.  It can be given a hint.
 */
extern void pool_explain_failure(void *arg);

/*
 * Returns a nonzero name for the block, or fails with an error.  If hurried, it makes less
 * room ahead.
 */
extern uint64 pool_allocate(BlockList *list, size_t size, bool hurried);

/*
 * Makes room for this many bytes to come.  It is kept until the result, an empty block,
 * is freed.
 */
extern uint64 pool_reserve(BlockList *list, size_t size);

/* For another process, which needs no lock: faults in that room ahead of its use. */
extern void pool_prepare_reserved(uint64 reservation);

/* Frees one block of a list. */
extern void pool_release(BlockList *list, uint64 pointer);

/* Frees every block of a list, without looking inside any. */
extern void pool_release_all(BlockList *list);

/* Where this backend finds a block.  That holds until the block is released. */
extern void *pool_address(uint64 pointer);

/* What all block lists hold together. */
extern uint64 pool_bytes(void);

/* Advances a clock that all backends share, so the result is unique, and not zero. */
extern uint64 shared_clock_tick(void);

/* The latest tick.  Only for a backend that has used the pool. */
extern uint64 shared_clock_read(void);

/* A number that is different after each restart or crash. */
extern uint64 pool_incarnation(void);

#endif
