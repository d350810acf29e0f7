/*
 * index.h
 *	  What a backend remembers of each index that it has been asked about.
 */
#ifndef DISKCONN_INDEX_H
#define DISKCONN_INDEX_H

#include "storage.h"

/* Stays at one address until the transaction ends, though it may be reloaded. */
typedef struct DiskIndex
{
	Oid table; /* the hash key */
	bool valid;
	Definition definition;
	Storage storage;
	MemoryContext storage_context;
	List *missed;   /* relations invalidated before the members were known */
	Moment covered; /* the latest known to be covered, unless xmax is 0 */

	MemoryContext context;
	struct Instance *shared; /* made in that context by instance.c */
	struct ViewCache *views; /* made by view.c, for one transaction */
} DiskIndex;

/* While this stands still, every DiskIndex is as valid and as locked as it was. */
extern uint64 index_epoch;

extern DiskIndex *disk_index_open(Oid table);
extern bool disk_index_covers(DiskIndex *index, Snapshot snapshot,
							  const Moment *moment);

extern void disk_index_invalidate(Oid relid);
extern void disk_indexes_at_end_of_xact(void);

#endif
