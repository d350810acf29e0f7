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

/* The moment of an MVCC snapshot.  Its list is in the current memory context. */
extern Moment moment_of_snapshot(Snapshot snapshot);

/* Whether the transaction had ended, by commit or otherwise. */
extern bool moment_sees(const Moment *moment, uint64 xid);

/*
 * Makes active a snapshot that sees just the committed rows of this one's moment.  No
 * command of ours precedes the first.
 */
extern Snapshot push_committed_snapshot(Snapshot snapshot);

/* This transaction's id, or 0 if it has written nothing. */
extern uint64 own_xid(void);

/* The 64-bit form of an id that a live snapshot could hold. */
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
