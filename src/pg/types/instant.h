/*
 * instant.h
 *	  Times and gaps, as the microseconds that the engine compares.
 */
#ifndef DISKCONN_PG_INSTANT_H
#define DISKCONN_PG_INSTANT_H

#include "datatype/timestamp.h"

/* Whether a column of this base type can be an index's time. */
extern bool is_time_type(Oid type);

/*
 * Microseconds since 2000.  A date is its midnight, and no time zone plays a part.  What
 * is infinite, or too far off to count, gives one of the two extreme integers.
 */
extern int64 time_from_datum(Datum value, Oid type);

/* The length of a max_gap.  Fails if it is negative, too long, or has months. */
extern int64 gap_from_interval(const Interval *interval);

/* The same length as an interval of days and time. */
extern Interval *gap_to_interval(int64 gap);

/* Its text, which reads the same under every IntervalStyle. */
extern char *gap_to_cstring(int64 gap);

#endif
