/*
 * explain.h
 *	  The explaining and what-if queries, against brute force on the model.
 */
#ifndef DISKCONN_EXPLAIN_H
#define DISKCONN_EXPLAIN_H

#include "scenario.h"

/* Asks each query once, at random.  Returns the one answered wrongly, or NULL. */
extern const char *explain_compare(const Scenario *scenario, TestHost *host,
								   DcEngine *engine);

#endif
