/*
 * check.h
 *	  Checking an engine's invariants.
 */
#ifndef DISKCONN_VERIFY_CHECK_H
#define DISKCONN_VERIFY_CHECK_H

#include "engine/store/state.h"

/* Fills in *mismatch, and fails with DC_MISMATCH.  key may be NULL. */
extern _Noreturn void report_mismatch(DcEngine *e, DcMismatch *mismatch,
									  const char *what, const DcKey *key);

/* Reports the first invariant that does not hold, if any. */
extern void check_invariants(DcEngine *e, DcMismatch *mismatch);

#endif
