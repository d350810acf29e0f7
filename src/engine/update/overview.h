/*
 * overview.h
 *	  A second copy of an engine's sites, with all groups in one tree.
 */
#ifndef DISKCONN_UPDATE_OVERVIEW_H
#define DISKCONN_UPDATE_OVERVIEW_H

#include "engine/store/state.h"

/* Makes the overview of an engine that has none. */
extern void overview_build(DcEngine *e);

/* Gives the overview the site that a key has now, if any. */
extern void overview_update(DcEngine *e, DcKey given);

#endif
