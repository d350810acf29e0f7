/*
 * registry.h
 *	  The shared engines of the whole cluster.
 */
#ifndef DISKCONN_REGISTRY_H
#define DISKCONN_REGISTRY_H

#include "storage/lockdefs.h"

#include "promise.h"

/* Bytes kept in the same memory as an engine. */
typedef struct StateBuffer
{
	DcHandle data;
	int length;
	int capacity;
} StateBuffer;

/* An engine, and exactly which rows it holds.  All zeroes means that there is none. */
typedef struct EngineState
{
	bool sound; /* false while it is being written, and so after a failed write */
	DcHandle engine;
	uint64 fingerprint;
	uint64 generation; /* unique to this build */
	uint64 version;    /* unique to these contents */

	/* It holds the committed rows of this Moment... */
	uint64 xmax;
	StateBuffer running;
	int64 sites;
	int64 left_out;

	/* ...as altered by these changes of a transaction that the moment does not see. */
	StateBuffer own;
	uint64 own_xid;
	uint64 own_epoch;

	Promise promise;
} EngineState;

typedef struct Slot Slot;

typedef struct SlotStatus
{
	bool loaded;
	Promise promise;
	int64 sites;
	int64 left_out;
	int64 memory_bytes;
	int64 builds;
	int64 copies;
} SlotStatus;

extern int max_memory_kb;

extern Slot *slot_lock(Oid table, Oid definition_trigger, LOCKMODE mode);
extern void slot_unlock(Oid table, LOCKMODE mode);
extern void slot_downgrade(Oid table);
extern EngineState *slot_state(Slot *slot);

extern void slot_begin_write(Slot *slot);
extern void slot_end_write(Slot *slot);
extern void slot_empty(Slot *slot);
extern DcHandle slot_allocate(Slot *slot, size_t size, bool may_refuse);
extern void slot_release(Slot *slot, DcHandle handle);

extern void registry_count(Oid table, Oid definition_trigger, int builds, int copies);
extern SlotStatus registry_status(Oid table);
extern void registry_sweep(void);
extern void registry_sweep_soon(void);
extern void registry_maintain(void);
extern void registry_at_abort(SubTransactionId subxact);

#endif
