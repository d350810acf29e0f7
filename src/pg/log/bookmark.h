/*
 * bookmark.h
 *	  A few bytes in the log that say how far a reader of it has come.
 */
#ifndef DISKCONN_PG_BOOKMARK_H
#define DISKCONN_PG_BOOKMARK_H

#include "lib/stringinfo.h"

#include "pg/base/moment.h"

/*
 * The owner is a trigger, with which its bookmark goes.  False if it has none that
 * holds.
 */
extern bool bookmark_read(Oid owner, StringInfo bytes);

/*
 * Deletes the owner's bookmark, and what has voided it as far as the moment sees.  The
 * caller keeps others from doing the same.
 */
extern void bookmark_delete(Oid owner, const Moment *moment);

/* Stores a bookmark; or with NULL, voids whichever there is or is about to be. */
extern void bookmark_write(Oid owner, const StringInfoData *bytes);

/*
 * Whether a transaction, perhaps a prepared one, has written to the log and not ended.
 */
extern bool log_is_being_written(void);

#endif
