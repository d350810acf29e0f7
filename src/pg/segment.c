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
 * Segments are made of huge pages where they can be.  Those need an alignment that the
 * server's mapping lacks, so each backend maps a segment a second time.
 */
#include "postgres.h"

#include "nodes/pg_list.h"
#include "utils/memutils.h"

#include "pages.h"
#include "segment.h"

/* A pointer is the flag, the segment's handle, and 31 bits of offset in these units. */
#define UNIT 64
#define OFFSET_BITS 31
#define OFFSET_MASK ((UINT64CONST(1) << OFFSET_BITS) - 1)

/* The first unit of a segment. */
typedef struct SegmentHeader
{
	size_t size;
	size_t used;
	uint32 blocks; /* that are still allocated */
	bool destroyed;
} SegmentHeader;

/* A segment as this backend has it. */
typedef struct Mapping
{
	dsm_segment *segment;
	SegmentHeader *header; /* in a mapping of our own, if there could be one */
} Mapping;

static List *mappings; /* in TopMemoryContext */

/* The server reuses segments that it cuts from its main shared memory. */
static bool
pages_are_ours(void)
{
	return min_dynamic_shared_memory == 0;
}

static SegmentHeader *
keep_mapped(dsm_segment *segment)
{
	MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
	Mapping *mapping = palloc(sizeof(Mapping));
	void *address = dsm_segment_address(segment);
	void *aligned;

	mappings = lappend(mappings, mapping);
	MemoryContextSwitchTo(caller);
	dsm_pin_mapping(segment);
	aligned = pages_are_ours()
				  ? pages_map_aligned(address, dsm_segment_map_length(segment))
				  : NULL;
	*mapping = (Mapping){segment, aligned != NULL ? aligned : address};
	return mapping->header;
}

static SegmentHeader *
get_header(dsm_handle handle)
{
	dsm_segment *segment;
	ListCell *cell;

	foreach(cell, mappings)
	{
		const Mapping *mapping = lfirst(cell);

		if (dsm_segment_handle(mapping->segment) == handle)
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

/*
 * The caller must allocate from the new segment at once.  Returns DSM_HANDLE_INVALID if
 * the server has all the segments that it can.
 */
dsm_handle
segment_create(size_t room)
{
	size_t size = TYPEALIGN(HUGE_PAGE, UNIT + room);
	dsm_segment *segment = dsm_create(size, DSM_CREATE_NULL_IF_MAXSEGMENTS);

	if (segment == NULL)
		return DSM_HANDLE_INVALID;
	*keep_mapped(segment) = (SegmentHeader){.size = size, .used = UNIT};
	dsm_pin_segment(segment);
	return dsm_segment_handle(segment);
}

size_t
segment_room(dsm_handle handle)
{
	const SegmentHeader *header = get_header(handle);

	return header->size - header->used;
}

/* Gives up the room that is left. */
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
	/* Where the huge pages start that no earlier block has reached. */
	size_t fresh = offset == UNIT ? 0 : TYPEALIGN(HUGE_PAGE, offset);

	Assert(size <= segment_room(handle));
	header->used += TYPEALIGN(UNIT, size);
	header->blocks++;
	if (pages_are_ours())
		pages_collapse((char *) header + fresh,
					   TYPEALIGN(HUGE_PAGE, header->used) - fresh);
	pages_prepare((char *) header + offset, size, true);
	return SEGMENT_POINTER | (uint64) handle << OFFSET_BITS | offset / UNIT;
}

void *
segment_address(uint64 pointer)
{
	return (char *) get_header((dsm_handle) (pointer >> OFFSET_BITS)) +
		   (pointer & OFFSET_MASK) * UNIT;
}

/* Returns the segment's handle if this destroyed it, else DSM_HANDLE_INVALID. */
dsm_handle
segment_release(uint64 pointer, size_t size)
{
	dsm_handle handle = (dsm_handle) (pointer >> OFFSET_BITS);
	SegmentHeader *header = get_header(handle);

	drop_pages(segment_address(pointer), size);
	if (--header->blocks > 0)
		return DSM_HANDLE_INVALID;

	drop_pages((char *) header + UNIT, header->size - UNIT);
	header->destroyed = true;
	dsm_unpin_segment(handle);
	segments_unmap_destroyed();
	return handle;
}

/* Safe at any time: nothing looks at a freed block, even if it has the address. */
void
segments_unmap_destroyed(void)
{
	ListCell *cell;

	foreach(cell, mappings)
	{
		Mapping *mapping = lfirst(cell);

		if (!mapping->header->destroyed)
			continue;
		mappings = foreach_delete_current(mappings, cell);
		if (mapping->header != dsm_segment_address(mapping->segment))
			pages_unmap(mapping->header, dsm_segment_map_length(mapping->segment));
		dsm_detach(mapping->segment);
		pfree(mapping);
	}
}
