/*
 * overview.h
 *	  Giving an engine with many groups an overview, once it is asked about any group.
 */
#ifndef DISKCONN_PG_OVERVIEW_H
#define DISKCONN_PG_OVERVIEW_H

#include "pg/serve/instance.h"

/* Counts such a question to a sound instance.  Returns whether an overview is now due. */
extern bool overview_note_question(Instance *instance);

/*
 * Adds it, if it is in this state, to an instance that the caller may write.  Failing for
 * a cancel or for memory leaves the engine as it was.
 */
extern void overview_add(Instance *instance, OverviewState from);

#endif
