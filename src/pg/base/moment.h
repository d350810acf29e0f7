/*
 * moment.h
 *	  A snapshot, reduced to which top-level transactions had ended.
 */
#ifndef DISKCONN_PG_MOMENT_H
#define DISKCONN_PG_MOMENT_H

#include "utils/snapshot.h"

/* Every transaction below xmax has ended, except the running ones. */
typedef struct Moment
{
	uint64 xmax;
	int nrunning;
	const uint64 *running; /* ascending, all below xmax */
} Moment;

extern Moment moment_of_snapshot(Snapshot snapshot);
extern bool moment_sees(const Moment *moment, uint64 xid);
extern Snapshot push_committed_snapshot(Snapshot snapshot);
extern uint64 own_xid(void);
extern uint64 widen_xid(TransactionId xid);

static inline uint64
moment_xmin(const Moment *moment)
{
	return moment->nrunning > 0 ? moment->running[0] : moment->xmax;
}

/* An order, since transactions end one at a time.  No answer depends on it. */
static inline bool
moment_precedes(const Moment *a, const Moment *b)
{
	return a->xmax != b->xmax ? a->xmax < b->xmax : a->nrunning > b->nrunning;
}

static inline bool
moments_equal(const Moment *a, const Moment *b)
{
	return a->xmax == b->xmax && a->nrunning == b->nrunning &&
		   (a->nrunning == 0 ||
			memcmp(a->running, b->running, a->nrunning * sizeof(uint64)) == 0);
}

#endif
