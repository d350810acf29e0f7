/*
 * shared.h
 *	  Bringing the shared engine to a table snapshot, where that is fair to the others.
 */
#ifndef DISKCONN_PG_SHARED_H
#define DISKCONN_PG_SHARED_H

#include "pg/serve/table_snapshot.h"

/* The keys that a question is about, if it is about nothing else. */
typedef struct Subject
{
	const DcKey *keys;
	int nkeys;
	bool spared; /* the engine is right about those, though it has other rows */
} Subject;

/* Returns the shared instance locked, or a copy of it, or NULL.  The subject may be NULL. */
extern Instance *shared_try(TableSnapshot *snap, Subject *subject);

typedef enum Upkeep
{
	UPKEEP_NOTHING,
	UPKEEP_MOVED,
	UPKEEP_BUILT,
	UPKEEP_DEFERRED /* it needs a build */
} Upkeep;

/* Does to the shared engine what a question would, and compacts it.  Never makes a private one. */
extern Upkeep shared_upkeep(TableSnapshot *snap, bool may_build);

#endif
