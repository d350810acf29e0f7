/*
 * segment.c
 *	  Shared memory for large engines, which goes back to the system when freed.
 *
 * A DSA area keeps the segments of its large allocations for good, so a dropped index
 * would fill /dev/shm until the next restart.  Here a DSM segment belongs to one
 * engine, whose lock guards it.  Blocks are cut from it in order and never reused, and
 * it is destroyed with its last one.
 *
 * Even then it lives on in every idle backend that has it mapped.  So where the system
 * allows, we also drop a block's pages as it is freed.  That is why space is not
 * reused: touching a dropped page when /dev/shm is full would raise SIGBUS.
 *
 * Each backend maps a segment a second time, and gives up the server's mapping.  Ours
 * is aligned for huge pages, and holds none of the server's few segment slots, which
 * idle backends would otherwise keep for segments that are long destroyed.  Where a
 * segment cannot be mapped twice, its slot counts against our share until all have let
 * go.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/pg_list.h"
#include "utils/memutils.h"

#include "pg/memory/pages.h"
#include "pg/memory/segment.h"

/* A pointer is the flag, the segment's handle, and 31 bits of offset in these units. */
#define UNIT 64
#define OFFSET_BITS 31
#define OFFSET_MASK ((UINT64CONST(1) << OFFSET_BITS) - 1)

/* The server allows five, and parallel queries need theirs. */
#define SLOTS_PER_BACKEND 2

/* The first unit of a segment. */
typedef struct SegmentHeader
{
	size_t size;
	size_t used;
	uint32 blocks; /* that are still allocated */
	bool destroyed;
	bool hollow;              /* see pages_hollow() */
	pg_atomic_uint32 holders; /* of its slot: its pin, and the server's mappings */
} SegmentHeader;

/* A segment as this backend has it. */
typedef struct Mapping
{
	dsm_handle handle;
	SegmentHeader *header;
	dsm_segment *segment; /* NULL if the mapping is our own */
} Mapping;

static SegmentCounters *counters;
static List *mappings; /* in TopMemoryContext */

void
segments_attach(SegmentCounters *shared, bool initialize)
{
	counters = shared;
	if (!initialize)
		return;
	pg_atomic_init_u32(&counters->slots, 0);
	pg_atomic_init_u64(&counters->destroyed, 0);
}

/* The server reuses segments that it cuts from its main shared memory. */
static bool
pages_are_ours(void)
{
	return min_dynamic_shared_memory == 0;
}

static void
release_slot(dsm_segment *segment, Datum header)
{
	if (pg_atomic_sub_fetch_u32(&((SegmentHeader *) DatumGetPointer(header))->holders,
								1) == 0)
		pg_atomic_fetch_sub_u32(&counters->slots, 1);
}

/* The segment must be pinned. */
static SegmentHeader *
keep_mapped(dsm_segment *segment)
{
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
	Mapping *mapping = palloc(sizeof(Mapping));
	SegmentHeader *header = dsm_segment_address(segment);
	SegmentHeader *own;

	*mapping = (Mapping){dsm_segment_handle(segment), header, segment};
	on_dsm_detach(segment, release_slot, PointerGetDatum(header));
	pg_atomic_fetch_add_u32(&header->holders, 1);
	mappings = lappend(mappings, mapping);
	dsm_pin_mapping(segment);
	MemoryContextSwitchTo(caller);

	own = pages_are_ours() ? pages_map_aligned(header, header->size) : NULL;
	if (own != NULL)
	{
		*mapping = (Mapping){mapping->handle, own, NULL};
		dsm_detach(segment);
	}
	return mapping->header;
}

static inline dsm_handle
handle_of(uint64 pointer)
{
	return (dsm_handle) (pointer >> OFFSET_BITS);
}

static SegmentHeader *
get_header(dsm_handle handle)
{
	dsm_segment *segment;
	ListCell *cell;

	foreach(cell, mappings)
	{
		const Mapping *mapping = lfirst(cell);

		/* The server may give a destroyed segment's handle to another. */
		if (mapping->handle == handle && !mapping->header->destroyed)
			return mapping->header;
	}
	segment = dsm_attach(handle);
	if (segment == NULL)
		elog(ERROR, "could not attach to a diskconn shared memory segment");
	return keep_mapped(segment);
}

static void
drop_pages(char *start, size_t size)
{
	if (pages_are_ours())
		pages_drop(start, size);
}

bool
segments_are_plentiful(void)
{
	return pg_atomic_read_u32(&counters->slots) <
		   (uint32) MaxBackends * SLOTS_PER_BACKEND / 4;
}

dsm_handle
segment_create(size_t room)
{
	size_t size = TYPEALIGN(HUGE_PAGE, UNIT + room);
	dsm_segment *segment = NULL;
	SegmentHeader *header;
	dsm_handle handle;

	if (pg_atomic_read_u32(&counters->slots) < (uint32) MaxBackends * SLOTS_PER_BACKEND)
		segment = dsm_create(size, DSM_CREATE_NULL_IF_MAXSEGMENTS);
	if (segment == NULL)
		return DSM_HANDLE_INVALID;

	handle = dsm_segment_handle(segment);
	header = dsm_segment_address(segment);
	*header = (SegmentHeader){.size = size, .used = UNIT};
	pg_atomic_init_u32(&header->holders, 1);
	dsm_pin_segment(segment);
	pg_atomic_fetch_add_u32(&counters->slots, 1);
	header = keep_mapped(segment);

	/* The first huge page shows whether the others can be had. */
	header->hollow = pages_are_ours() && pages_collapse(header, HUGE_PAGE);
	if (header->hollow)
		pages_hollow((char *) header + HUGE_PAGE, size - HUGE_PAGE);
	return handle;
}

size_t
segment_room(dsm_handle handle)
{
	const SegmentHeader *header = get_header(handle);

	return header->size - header->used;
}

void
segment_close(dsm_handle handle)
{
	SegmentHeader *header = get_header(handle);

	drop_pages((char *) header + header->used, header->size - header->used);
	header->used = header->size;
}

uint64
segment_allocate(dsm_handle handle, size_t size)
{
	SegmentHeader *header = get_header(handle);
	size_t offset = header->used;

	Assert(size <= segment_room(handle));
	header->used += TYPEALIGN(UNIT, size);
	header->blocks++;
	return SEGMENT_POINTER | (uint64) handle << OFFSET_BITS | offset / UNIT;
}

bool
segment_prepare(uint64 pointer, size_t size)
{
	SegmentHeader *header = get_header(handle_of(pointer));
	size_t offset = (pointer & OFFSET_MASK) * UNIT;

	/* The huge pages that no earlier block has reached. */
	char *fresh = (char *) header + TYPEALIGN(HUGE_PAGE, offset);
	size_t length = (char *) header + TYPEALIGN(HUGE_PAGE, offset + size) - fresh;

	if (header->hollow)
		return pages_collapse(fresh, length) || pages_fill(fresh, length);
	pages_prepare((char *) header + offset, size, true);
	return true;
}

/* It holds no lock.  At worst it fills a page just as that is dropped, until the segment goes. */
void
segment_prepare_ahead(uint64 pointer)
{
	volatile SegmentHeader *header = get_header(handle_of(pointer));

	for (size_t offset = HUGE_PAGE; header->hollow; offset += HUGE_PAGE)
	{
		offset = Max(offset, TYPEALIGN(HUGE_PAGE, header->used));
		if (offset >= header->size)
			break;
		pages_collapse((char *) header + offset, HUGE_PAGE);
		CHECK_FOR_INTERRUPTS();
	}
}

void *
segment_address(uint64 pointer)
{
	return (char *) get_header(handle_of(pointer)) + (pointer & OFFSET_MASK) * UNIT;
}

dsm_handle
segment_release(uint64 pointer, size_t size)
{
	dsm_handle handle = handle_of(pointer);
	SegmentHeader *header = get_header(handle);

	Assert(header->blocks > 0);
	drop_pages(segment_address(pointer), size);
	if (--header->blocks > 0)
		return DSM_HANDLE_INVALID;

	drop_pages((char *) header + UNIT, header->size - UNIT);
	header->destroyed = true;
	release_slot(NULL, PointerGetDatum(header));
	dsm_unpin_segment(handle);
	pg_atomic_fetch_add_u64(&counters->destroyed, 1);
	segments_unmap_destroyed();
	return handle;
}

/* Safe at any time: nothing looks at a freed block, even if it has the address. */
void
segments_unmap_destroyed(void)
{
	static uint64 seen;
	ListCell *cell;

	if (mappings == NIL || seen == pg_atomic_read_u64(&counters->destroyed))
		return;
	seen = pg_atomic_read_u64(&counters->destroyed);
	foreach(cell, mappings)
	{
		Mapping *mapping = lfirst(cell);

		if (!mapping->header->destroyed)
			continue;
		mappings = foreach_delete_current(mappings, cell);
		if (mapping->segment != NULL)
			dsm_detach(mapping->segment);
		else
			pages_unmap(mapping->header, mapping->header->size);
		pfree(mapping);
	}
}
