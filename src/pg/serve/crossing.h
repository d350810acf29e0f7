/*
 * crossing.h
 *	  The committed changes between two states of an indexed table.
 */
#ifndef DISKCONN_PG_CROSSING_H
#define DISKCONN_PG_CROSSING_H

#include "pg/memory/registry.h"
#include "pg/serve/table_cache.h"

/* The committed rows at some other time, and the storage that they were in. */
typedef struct Origin
{
	Moment moment;
	uint64 fingerprint;
	uint64 common_print;
	const Leaf *leaves;
	const uint64 *digests; /* of the rows in each, or NULL if they are not known */
	int nleaves;
} Origin;

/* The rows that are wanted.  With no snapshot, the committed ones of all present leaves. */
typedef struct Destination
{
	const Moment *moment;
	Snapshot snapshot;
	List *leaves;
	List *covered; /* see storage_find_covered() */
} Destination;

typedef struct Crossing
{
	StringInfo changes; /* the caller's list, which is appended to */
	LogFilter kept;     /* admits the leaves whose changes came from the log */
	uint64 *digests;    /* of the present leaves, if the origin's were known */
	BuildReason obstacle;
} Crossing;

/*
 * Finds the changes, or returns false with the obstacle.  The limit is on those read from
 * the log.  Leaves that the origin lacks are read with the destination's snapshot, or else
 * with the active one, which must then be able to build the shared engine.
 */
extern bool crossing_find(const IndexedTable *indexed, const Origin *from,
						  const Destination *to, int64 limit, Crossing *crossing);

#endif
