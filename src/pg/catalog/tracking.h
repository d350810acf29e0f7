/*
 * tracking.h
 *	  Which tables are tracked, and into which others.
 */
#ifndef DISKCONN_PG_TRACKING_H
#define DISKCONN_PG_TRACKING_H

#include "pg/catalog/lookup.h"

typedef enum TrackerRole
{
	TRACKER_MEMBERS,
	TRACKER_CLUSTERS,
	TRACKER_EVENTS,
	TRACKER_STATE
} TrackerRole;

#define NUM_TRACKER_ROLES (TRACKER_STATE + 1)

#define ONLY_ON_REFRESH (-1)

typedef struct Tracking
{
	Oid table;
	Oid trigger;                   /* the one on that table */
	int64 every;                   /* microseconds, or ONLY_ON_REFRESH */
	Oid tables[NUM_TRACKER_ROLES]; /* InvalidOid for one that is gone, or in doubt */
	uint64 versions;               /* the sum of those of all its triggers */
} Tracking;

/* A role's name, which is also the suffix of its table's. */
extern const char *tracker_role_name(TrackerRole role);

/* False if the table is not tracked. */
extern bool tracking_load(Oid table, Tracking *tracking);

/*
 * The Trackings of this database that take steps by themselves.  They last until the
 * next call.
 */
extern List *automatic_trackings(void);

/* Has the next such call look again. */
extern void trackings_invalidate(void);

/* The table whose clusters a relation holds, or InvalidOid. */
extern Oid tracked_into(Oid relid);

/* Makes the triggers of a new Tracking, and fills in the rest of it. */
extern void tracking_create(Tracking *tracking);

/* Drops whatever triggers a table's tracking has.  Returns whether it was tracked. */
extern bool tracking_drop(Oid table);

#endif
