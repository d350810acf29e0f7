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
	dsm_handle segment; /* where its large blocks go next, if anywhere */
} BlockList;

extern void pool_reserve_space(void);
extern bool pool_exists(void);
extern dshash_table *pool_directory(size_t key_size, size_t entry_size);
extern void pool_explain_failure(void *arg);

extern uint64 pool_allocate(BlockList *list, size_t size);
extern void pool_release(BlockList *list, uint64 pointer);
extern void pool_release_all(BlockList *list);
extern void *pool_address(uint64 pointer);
extern uint64 pool_bytes(void);

extern uint64 shared_clock_tick(void);
extern uint64 shared_clock_read(void);

#endif
