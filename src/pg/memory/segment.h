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

extern void segments_attach(SegmentCounters *shared, bool initialize);
extern dsm_handle segment_create(size_t room);
extern size_t segment_room(dsm_handle handle);
extern void segment_close(dsm_handle handle);

extern uint64 segment_allocate(dsm_handle handle, size_t size);
extern void *segment_address(uint64 pointer);
extern dsm_handle segment_release(uint64 pointer, size_t size);

extern void segments_unmap_destroyed(void);

#endif
