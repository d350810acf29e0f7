/*
 * private.h
 *	  A transaction's own engine, for the snapshots that the shared one cannot serve.
 */
#ifndef DISKCONN_PG_PRIVATE_H
#define DISKCONN_PG_PRIVATE_H

#include "pg/serve/table_snapshot.h"

/* The one that the transaction has, brought to the table snapshot; or NULL. */
extern Instance *private_try(TableSnapshot *snap);

/* A new one for it, derived from the shared engine or else built. */
extern Instance *private_make(TableSnapshot *snap);

/* Releases the locked shared instance, and returns a copy with the same written_at. */
extern Instance *private_copy(Instance *shared, const TableSnapshot *snap);

/* Frees the one that there is, if any. */
extern void private_drop(SnapshotCache *cache);

#endif
