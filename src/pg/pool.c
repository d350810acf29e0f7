/*
 * pool.c
 *	  The cluster's one area of dynamic shared memory.
 *
 * The first backend to need it creates and pins a DSA area, and leaves its handle in a
 * few bytes of the main shared memory.  Those come from the server's spare space unless
 * we are preloaded.  The anchor's name holds the layout versions, so a replaced library
 * starts an area of its own rather than misread the old one.
 *
 * All engines share the area, so a small one costs kilobytes and not a segment.  Each
 * keeps its blocks on a list, so that it can be freed however broken it is.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/ipc.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "utils/memutils.h"

#include "pool.h"
#include "compat.h"
#include "engine/engine.h"

/* Covers every struct that src/pg keeps in shared memory. */
#define POOL_VERSION 1

#define ANCHOR_NAME                                                                    \
	"diskconn " CppAsString2(POOL_VERSION) "." CppAsString2(DC_LAYOUT_VERSION)

typedef struct Anchor
{
	LWLock lock; /* held to create the area or attach to it */
	bool created;
	dsa_handle area;
	dshash_table_handle directory;
	pg_atomic_uint64 bytes;
	pg_atomic_uint64 clock;
} Anchor;

/* Precedes each allocation. */
typedef struct Block
{
	dsa_pointer previous;
	dsa_pointer next;
	uint64 size;
} Block;

static Anchor *anchor;
static dsa_area *area;
static dshash_table *directory;
static shmem_request_hook_type next_shmem_request_hook;

static void
request_space(void)
{
	if (next_shmem_request_hook != NULL)
		next_shmem_request_hook();
	RequestAddinShmemSpace(CACHELINEALIGN(sizeof(Anchor)));
}

void
pool_reserve_space(void)
{
	if (!process_shared_preload_libraries_in_progress)
		return;
	next_shmem_request_hook = shmem_request_hook;
	shmem_request_hook = request_space;
}

static void
find_anchor(void)
{
	bool found;

	if (anchor != NULL)
		return;
	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	anchor = ShmemInitStruct(ANCHOR_NAME, sizeof(Anchor), &found);
	if (!found)
	{
		LWLockInitialize(&anchor->lock, LWLockNewTrancheId());
		anchor->created = false;
		pg_atomic_init_u64(&anchor->bytes, 0);
		pg_atomic_init_u64(&anchor->clock, 0);
	}
	LWLockRelease(AddinShmemInitLock);
	LWLockRegisterTranche(anchor->lock.tranche, "diskconn");
}

bool
pool_exists(void)
{
	find_anchor();
	return anchor->created;
}

/*
 * An error context callback.  DSA reports a full /dev/shm from deep inside, holding its
 * locks, so that error can be neither avoided nor caught.  It can be given a hint.
 */
void
pool_explain_failure(void *arg)
{
	if (geterrcode() != ERRCODE_DISK_FULL && geterrcode() != ERRCODE_OUT_OF_MEMORY)
		return;
	errhint(
		"diskconn keeps its indexes in dynamic shared memory. Enlarge /dev/shm (in Docker, with --shm-size), or set diskconn.max_memory below its size so that indexes take turns.");
}

/* The area's one hash table.  Attaches to both, and creates them if need be. */
dshash_table *
pool_directory(size_t key_size, size_t entry_size)
{
	ErrorContextCallback explain = {error_context_stack, pool_explain_failure, NULL};
	dshash_parameters parameters = {key_size, entry_size, DSHASH_BYTEWISE_KEYS, 0};
	MemoryContext caller;
	dshash_table *table;
	dsa_area *mapping;

	if (directory != NULL)
		return directory;

	find_anchor();
	parameters.tranche_id = anchor->lock.tranche;
	caller = MemoryContextSwitchTo(TopMemoryContext);
	error_context_stack = &explain;
	LWLockAcquire(&anchor->lock, LW_EXCLUSIVE);
	if (anchor->created)
	{
		mapping = dsa_attach(anchor->area);
		table = dshash_attach(mapping, &parameters, anchor->directory, NULL);
	}
	else
	{
		mapping = dsa_create(parameters.tranche_id);
		table = dshash_create(mapping, &parameters, NULL);
		dsa_pin(mapping);
		anchor->area = dsa_get_handle(mapping);
		anchor->directory = dshash_get_hash_table_handle(table);
		anchor->created = true;
	}
	LWLockRelease(&anchor->lock);
	error_context_stack = explain.previous;
	MemoryContextSwitchTo(caller);

	dsa_pin_mapping(mapping);
	area = mapping;
	directory = table;
	return directory;
}

/*
 * A freed segment goes back to the system only when every backend has unmapped it,
 * which DSA does when it next translates a pointer.
 */
void
pool_unmap_freed(void)
{
	if (area != NULL && !proc_exit_inprogress)
		dsa_get_address(area, anchor->directory);
}

void *
pool_address(dsa_pointer pointer)
{
	return dsa_get_address(area, pointer);
}

dsa_pointer
pool_allocate(BlockList *list, size_t size)
{
	ErrorContextCallback explain = {error_context_stack, pool_explain_failure, NULL};
	dsa_pointer pointer;

	size += sizeof(Block);
	error_context_stack = &explain;
	pointer = dsa_allocate_extended(area, size, DSA_ALLOC_HUGE);
	error_context_stack = explain.previous;

	*(Block *) pool_address(pointer) = (Block){InvalidDsaPointer, list->first, size};
	if (DsaPointerIsValid(list->first))
		((Block *) pool_address(list->first))->previous = pointer;
	list->first = pointer;
	list->bytes += size;
	pg_atomic_fetch_add_u64(&anchor->bytes, (int64) size);
	return pointer + sizeof(Block);
}

void
pool_release(BlockList *list, dsa_pointer pointer)
{
	Block block = *(Block *) pool_address(pointer - sizeof(Block));

	if (DsaPointerIsValid(block.next))
		((Block *) pool_address(block.next))->previous = block.previous;
	if (DsaPointerIsValid(block.previous))
		((Block *) pool_address(block.previous))->next = block.next;
	else
		list->first = block.next;
	list->bytes -= block.size;
	pg_atomic_fetch_sub_u64(&anchor->bytes, (int64) block.size);
	dsa_free(area, pointer - sizeof(Block));
}

void
pool_release_all(BlockList *list)
{
	if (!DsaPointerIsValid(list->first))
		return;
	while (DsaPointerIsValid(list->first))
		pool_release(list, list->first + sizeof(Block));
	dsa_trim(area);
}

/* What all block lists hold together. */
uint64
pool_bytes(void)
{
	find_anchor();
	return pg_atomic_read_u64(&anchor->bytes);
}

/* Advances a clock that all backends share, so the result is unique, and not zero. */
uint64
pool_tick(void)
{
	find_anchor();
	return pg_atomic_add_fetch_u64(&anchor->clock, 1);
}

uint64
pool_clock(void)
{
	return pg_atomic_read_u64(&anchor->clock);
}
