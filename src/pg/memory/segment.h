/*
 * segment.h
 *	  Shared memory for large engines, which goes back to the system when freed.
 */
#ifndef DISKCONN_PG_SEGMENT_H
#define DISKCONN_PG_SEGMENT_H

#include "port/atomics.h"
#include "storage/dsm.h"

/* Set in every pointer made here, and in no dsa_pointer. */
#define SEGMENT_POINTER (UINT64CONST(1) << 63)

/* Kept in the main shared memory. */
typedef struct SegmentCounters
{
	pg_atomic_uint32 slots; /* of the server's, that our segments take up */
	pg_atomic_uint64 destroyed;
} SegmentCounters;

/* Tells this backend where the counters are.  The first one initializes them. */
extern void segments_attach(SegmentCounters *shared, bool initialize);

/*
 * Makes a segment, from which the caller must allocate at once.  Returns
 * DSM_HANDLE_INVALID if we have our share of the server's segments, or it has no more.
 */
extern dsm_handle segment_create(size_t room);

/* How many bytes can still be cut from a segment. */
extern size_t segment_room(dsm_handle handle);

/* Gives up the room that is left. */
extern void segment_close(dsm_handle handle);

/* Cuts a block from a segment that has room for it. */
extern uint64 segment_allocate(dsm_handle handle, size_t size);

/* Readies the newest block for use.  If this fails, close the segment and release the block. */
extern bool segment_prepare(uint64 pointer, size_t size);

/* Readies the room in a block's segment, while another process cuts blocks from it. */
extern void segment_prepare_ahead(uint64 pointer);

/* Where this backend finds a block, mapping its segment if need be. */
extern void *segment_address(uint64 pointer);

/*
 * Frees a block.  Returns the segment's handle if this destroyed it, else
 * DSM_HANDLE_INVALID.
 */
extern dsm_handle segment_release(uint64 pointer, size_t size);

/* Unmaps the segments that anyone has destroyed since the last call. */
extern void segments_unmap_destroyed(void);

/* Whether most of the segments that we may make are still to be had. */
extern bool segments_are_plentiful(void);

#endif
