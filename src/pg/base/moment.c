/*
 * moment.c
 *	  A snapshot, reduced to which top-level transactions had ended.
 *
 * Log entries are written by top-level transactions, so subtransactions, and whether a
 * snapshot's list of them overflowed, do not matter.  The ids are 64 bits wide because
 * an engine may keep its moment for longer than any snapshot could last.  A moment
 * means the same to every backend: the transaction that took it counts as running.
 */
#include "postgres.h"

#include "access/transam.h"
#include "access/xact.h"
#include "lib/qunique.h"
#include "utils/snapmgr.h"

#include "pg/base/moment.h"

static inline int
compare_xids(const void *a, const void *b)
{
	return (*(const uint64 *) a > *(const uint64 *) b) -
		   (*(const uint64 *) a < *(const uint64 *) b);
}

#define ST_SORT sort_xids
#define ST_ELEMENT_TYPE uint64
#define ST_COMPARE(a, b) compare_xids(a, b)
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

uint64
own_xid(void)
{
	return U64FromFullTransactionId(GetTopFullTransactionIdIfAny());
}

/* A live snapshot's ids are within 2^31 of the next one to be assigned. */
static uint64
widen(TransactionId xid, uint64 next)
{
	return next + (int32) (xid - (TransactionId) next);
}

uint64
widen_xid(TransactionId xid)
{
	return widen(xid, U64FromFullTransactionId(ReadNextFullTransactionId()));
}

Moment
moment_of_snapshot(Snapshot snapshot)
{
	/*
	 * Recovery cannot tell the two sorts of id apart and lists them all as
	 * subtransactions.  Overflow there loses only real ones.
	 */
	bool recovery = snapshot->takenDuringRecovery;
	const TransactionId *xids = recovery ? snapshot->subxip : snapshot->xip;
	int nxids = recovery ? snapshot->subxcnt : (int) snapshot->xcnt;
	uint64 next = U64FromFullTransactionId(ReadNextFullTransactionId());
	uint64 *running = palloc((nxids + 1) * sizeof(uint64));
	Moment moment = {widen(snapshot->xmax, next), 0, running};
	uint64 own = own_xid();

	for (int i = 0; i < nxids; i++)
	{
		uint64 xid = widen(xids[i], next);

		if (xid < moment.xmax && xid != own)
			running[moment.nrunning++] = xid;
	}
	if (own != 0 && own < moment.xmax)
		running[moment.nrunning++] = own;
	sort_xids(running, moment.nrunning);

	/* A transaction that is preparing is listed twice, as a backend and as prepared. */
	moment.nrunning =
		(int) qunique(running, moment.nrunning, sizeof(uint64), compare_xids);
	Assert(moment.nrunning == 0 || running[moment.nrunning - 1] < moment.xmax);
	Assert(own == 0 || !moment_sees(&moment, own));
	return moment;
}

bool
moment_sees(const Moment *moment, uint64 xid)
{
	int low = 0;
	int high = moment->nrunning;

	while (low < high)
	{
		int middle = low + (high - low) / 2;

		if (moment->running[middle] == xid)
			return false;
		if (moment->running[middle] < xid)
			low = middle + 1;
		else
			high = middle;
	}
	return xid < moment->xmax;
}

Snapshot
push_committed_snapshot(Snapshot snapshot)
{
	PushCopiedSnapshot(snapshot);
	GetActiveSnapshot()->curcid = FirstCommandId;
	return GetActiveSnapshot();
}
