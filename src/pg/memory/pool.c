/*
 * pool.c
 *	  The dynamic shared memory that engines live in.
 *
 * The first backend to need it creates and pins a DSA area, and leaves its handle in a
 * few bytes of the main shared memory.  Those come from the server's spare space unless
 * we are preloaded.  The anchor's name holds the layout versions, so a replaced library
 * starts an area of its own rather than misread the old one.
 *
 * Engines start out in that area, so a small one costs kilobytes.  One that grows goes
 * on in segments of its own; see segment.c.  Each keeps its blocks on a list, so that
 * it can be freed however broken it is.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/ipc.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "utils/dsa.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "engine/engine.h"
#include "pg/base/compat.h"
#include "pg/memory/pool.h"
#include "pg/memory/segment.h"

/* Covers every struct that src/pg keeps in shared memory. */
#define POOL_VERSION 4

#define ANCHOR_NAME                                                                    \
	"diskconn " CppAsString2(POOL_VERSION) "." CppAsString2(DC_LAYOUT_VERSION)

/* Blocks this small, and lists this small, stay in the DSA area. */
#define SMALL_BLOCK 8192
#define SMALL_LIST (1024 * 1024)

/* A new segment has room for a third as much again as its list holds. */
#define MIN_SEGMENT (2 * 1024 * 1024)
#define SEGMENT_GROWTH 3

/* The server fills a segment as it makes it, which for this much takes a few milliseconds. */
#define HURRIED_SEGMENT (8 * 1024 * 1024)

typedef struct Anchor
{
	LWLock lock; /* held to create the area or attach to it */
	bool created;
	TimestampTz started_at;
	dsa_handle area;
	dshash_table_handle directory;
	pg_atomic_uint64 bytes;
	pg_atomic_uint64 clock;
	SegmentCounters segments;
} Anchor;

/* Precedes each allocation. */
typedef struct BlockHeader
{
	uint64 previous;
	uint64 next;
	uint64 size;
} BlockHeader;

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
		anchor->started_at = GetCurrentTimestamp();
		pg_atomic_init_u64(&anchor->bytes, 0);
		pg_atomic_init_u64(&anchor->clock, 0);
	}
	segments_attach(&anchor->segments, !found);
	LWLockRelease(AddinShmemInitLock);
	LWLockRegisterTranche(anchor->lock.tranche, "diskconn");
}

bool
pool_exists(void)
{
	find_anchor();
	return anchor->created;
}

void
pool_explain_failure(void *arg)
{
	if (geterrcode() != ERRCODE_DISK_FULL && geterrcode() != ERRCODE_OUT_OF_MEMORY)
		return;
	errhint(
		"diskconn keeps its indexes in dynamic shared memory. Enlarge /dev/shm (in Docker, with --shm-size), or set diskconn.max_memory below its size so that indexes take turns.");
}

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

static BlockHeader *
block_at(uint64 pointer)
{
	return (pointer & SEGMENT_POINTER) != 0 ? segment_address(pointer)
											: dsa_get_address(area, pointer);
}

void *
pool_address(uint64 pointer)
{
	return block_at(pointer) + 1;
}

/* Makes room in a segment of the list's own, unless there are too many. */
static bool
reserve_segment(BlockList *list, size_t size, bool hurried)
{
	size_t more = Max(MIN_SEGMENT, list->bytes / SEGMENT_GROWTH);
	dsm_handle segment;

	if (list->segment != DSM_HANDLE_INVALID && segment_room(list->segment) >= size)
		return true;
	if (list->segment != DSM_HANDLE_INVALID)
		segment_close(list->segment);
	if (hurried && segments_are_plentiful())
		more = Min(more, HURRIED_SEGMENT);
	segment = segment_create(size + more);
	if (segment == DSM_HANDLE_INVALID)
		return false;
	list->segment = segment;
	return true;
}

static void
release_to_segment(BlockList *list, uint64 pointer, size_t size)
{
	if (segment_release(pointer, size) == list->segment)
		list->segment = DSM_HANDLE_INVALID;

	/* Room that was made for a much larger list. */
	if (list->segment != DSM_HANDLE_INVALID && list->reservation == 0 &&
		segment_room(list->segment) > MIN_SEGMENT + list->bytes)
		segment_close(list->segment);
}

/* Zero if no segment with this much room can be had. */
static uint64
allocate_in_segment(BlockList *list, size_t size, size_t room, bool hurried)
{
	uint64 pointer;

	if (!reserve_segment(list, room, hurried))
		return 0;
	pointer = segment_allocate(list->segment, size);
	if (segment_prepare(pointer, size))
		return pointer;
	segment_close(list->segment);
	release_to_segment(list, pointer, size);
	return 0;
}

/* A segment that is made for it has room for this much more. */
static uint64
allocate(BlockList *list, size_t size, size_t more, bool hurried)
{
	ErrorContextCallback explain = {error_context_stack, pool_explain_failure, NULL};
	uint64 pointer = 0;

	size += sizeof(BlockHeader);
	error_context_stack = &explain;
	if (size + more > SMALL_BLOCK && list->bytes + size + more > SMALL_LIST)
		pointer = allocate_in_segment(list, size, size + more, hurried);
	if (pointer == 0)
		pointer = dsa_allocate_extended(area, size, DSA_ALLOC_HUGE);
	error_context_stack = explain.previous;

	*block_at(pointer) = (BlockHeader){0, list->first, size};
	if (list->first != 0)
		block_at(list->first)->previous = pointer;
	list->first = pointer;
	list->bytes += size;
	pg_atomic_fetch_add_u64(&anchor->bytes, (int64) size);
	return pointer;
}

uint64
pool_allocate(BlockList *list, size_t size, bool hurried)
{
	return allocate(list, size, 0, hurried);
}

uint64
pool_reserve(BlockList *list, size_t size)
{
	return list->reservation = allocate(list, 0, size, false);
}

void
pool_prepare_reserved(uint64 reservation)
{
	find_anchor();
	if ((reservation & SEGMENT_POINTER) != 0)
		segment_prepare_ahead(reservation);
}

void
pool_release(BlockList *list, uint64 pointer)
{
	BlockHeader block = *block_at(pointer);

	Assert(block.size <= list->bytes &&
		   (block.previous == 0) == (list->first == pointer));
	if (block.next != 0)
		block_at(block.next)->previous = block.previous;
	if (block.previous != 0)
		block_at(block.previous)->next = block.next;
	else
		list->first = block.next;
	if (list->reservation == pointer)
		list->reservation = 0;
	list->bytes -= block.size;
	pg_atomic_fetch_sub_u64(&anchor->bytes, (int64) block.size);

	if ((pointer & SEGMENT_POINTER) != 0)
		release_to_segment(list, pointer, block.size);
	else
		dsa_free(area, pointer);
}

void
pool_release_all(BlockList *list)
{
	while (list->first != 0)
		pool_release(list, list->first);
}

uint64
pool_bytes(void)
{
	find_anchor();
	return pg_atomic_read_u64(&anchor->bytes);
}

uint64
shared_clock_tick(void)
{
	find_anchor();
	return pg_atomic_add_fetch_u64(&anchor->clock, 1);
}

uint64
shared_clock_read(void)
{
	return pg_atomic_read_u64(&anchor->clock);
}

uint64
pool_incarnation(void)
{
	find_anchor();
	return anchor->started_at;
}
