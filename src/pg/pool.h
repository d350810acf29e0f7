/*
 * pool.h
 *	  The cluster's one area of dynamic shared memory.
 */
#ifndef DISKCONN_POOL_H
#define DISKCONN_POOL_H

#include "lib/dshash.h"
#include "utils/dsa.h"

/* Allocations that can be freed together.  Its user does the locking. */
typedef struct BlockList
{
	dsa_pointer first;
	uint64 bytes;
} BlockList;

extern void pool_reserve_space(void);
extern bool pool_exists(void);
extern dshash_table *pool_directory(size_t key_size, size_t entry_size);
extern void pool_unmap_freed(void);
extern void pool_explain_failure(void *arg);

extern dsa_pointer pool_allocate(BlockList *list, size_t size);
extern void pool_release(BlockList *list, dsa_pointer pointer);
extern void pool_release_all(BlockList *list);
extern void *pool_address(dsa_pointer pointer);
extern uint64 pool_bytes(void);

extern uint64 pool_tick(void);
extern uint64 pool_clock(void);

#endif
