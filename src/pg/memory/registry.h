/*
 * registry.h
 *	  The shared engines of the whole cluster.
 */
#ifndef DISKCONN_PG_REGISTRY_H
#define DISKCONN_PG_REGISTRY_H

#include "storage/lockdefs.h"

#include "pg/memory/engine_state.h"

typedef struct RegistryEntry RegistryEntry;

typedef struct EngineStatus
{
	bool loaded;
	StrategyState strategy;
	int64 sites;
	int64 left_out;
	int64 memory_bytes;
	int64 builds;
	int64 copies;
} EngineStatus;

extern int max_memory_kb;

extern RegistryEntry *entry_lock(Oid table, Oid definition_trigger, LOCKMODE mode);
extern void entry_unlock(Oid table, LOCKMODE mode);
extern void entry_downgrade(Oid table);
extern EngineState *entry_state(RegistryEntry *entry);

extern void entry_begin_write(RegistryEntry *entry);
extern void entry_end_write(RegistryEntry *entry);
extern void entry_empty(RegistryEntry *entry);
extern DcHandle entry_allocate(RegistryEntry *entry, size_t size, bool may_refuse);
extern void entry_release(RegistryEntry *entry, DcHandle handle);

extern void registry_count(Oid table, Oid definition_trigger, int builds, int copies);
extern EngineStatus registry_status(Oid table);
extern void registry_sweep(void);
extern void registry_sweep_soon(void);
extern void registry_maintain(void);
extern void registry_at_abort(SubTransactionId subxact);

#endif
