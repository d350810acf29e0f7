/*
 * backoff.h
 *	  Waiting longer after each failure.
 */
#ifndef DISKCONN_PG_BACKOFF_H
#define DISKCONN_PG_BACKOFF_H

#include "utils/timestamp.h"

#define FIRST_BACKOFF_MS 1000
#define MAX_BACKOFF_DOUBLINGS 8

/* All zeroes is for what has not failed. */
typedef struct Backoff
{
	int failures;
	TimestampTz retry_at;
} Backoff;

static inline bool
backoff_allows(const Backoff *backoff)
{
	return backoff->failures == 0 || GetCurrentTimestamp() >= backoff->retry_at;
}

static inline void
backoff_note_failure(Backoff *backoff)
{
	backoff->retry_at = TimestampTzPlusMilliseconds(
		GetCurrentTimestamp(),
		(int64) FIRST_BACKOFF_MS << Min(backoff->failures, MAX_BACKOFF_DOUBLINGS));
	backoff->failures++;
}

/*
 * Brings the next try near, but not so near that a stream of DDL could have us fail
 * without a pause.
 */
static inline void
backoff_shorten(Backoff *backoff)
{
	backoff->retry_at =
		Min(backoff->retry_at,
			TimestampTzPlusMilliseconds(GetCurrentTimestamp(), FIRST_BACKOFF_MS));
}

#endif
