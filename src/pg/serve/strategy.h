/*
 * promise.h
 *	  Keeping a shared engine to the strategy that its index was promised.
 */
#ifndef DISKCONN_PROMISE_H
#define DISKCONN_PROMISE_H

#include "change.h"

/* All zeroes is a promise that has been kept, by an engine fresh from its build. */
typedef struct Promise
{
	bool broken;
	bool on_detour;
	int detours;
	int patience; /* quiet moves still to come before the detour ends */
} Promise;

extern const char *strategy_name(DcStrategy strategy);
extern bool strategy_from_name(const char *name, DcStrategy *strategy);

extern DcStatus promise_before_move(Promise *promise, DcStrategy promised,
									DcEngine *engine, const ChangeTally *committed);
extern DcStatus promise_after_move(Promise *promise, DcStrategy promised,
								   DcEngine *engine, bool quiet);

#endif
