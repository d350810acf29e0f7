/*
 * locks.h
 *	  The heavyweight locks of our own.
 *
 * They are user locks, a lock type that the server leaves to extensions: SQL cannot
 * take or release one, and a standby grants them in every mode.
 */
#ifndef DISKCONN_PG_LOCKS_H
#define DISKCONN_PG_LOCKS_H

#include "storage/lock.h"

typedef enum LockPurpose
{
	LOCK_ENGINE = 1,   /* of a table's shared engine */
	LOCK_TRIM = 2,     /* of deleting an index's log entries */
	LOCK_SRID = 3,     /* of settling a table's SRID */
	LOCK_SUCCESSOR = 4 /* of the engine that is being built to replace the shared one */
} LockPurpose;

#define LOCK_MAGIC 0x6469736B /* "disk" */

static inline LOCKTAG
lock_tag(LockPurpose purpose, Oid database, Oid object)
{
	return (LOCKTAG){.locktag_field1 = database,
					 .locktag_field2 = LOCK_MAGIC,
					 .locktag_field3 = object,
					 .locktag_field4 = purpose,
					 .locktag_type = LOCKTAG_USERLOCK,
					 .locktag_lockmethodid = DEFAULT_LOCKMETHOD};
}

#endif
