/*
 * rebuild.h
 *	  Replacing an engine by one built from its own rows.
 */
#ifndef DISKCONN_UPDATE_REBUILD_H
#define DISKCONN_UPDATE_REBUILD_H

#include "engine/store/state.h"

/*
 * Builds the engine afresh from its own rows, ready for radii up to widest.  If that
 * fails, the engine is as it was.
 */
extern DcStatus engine_rebuild(DcEngine *e, DcStrategy strategy, double widest);

/* Rebuilds once most of the memory is waste, unless the host will.  Without room for that, it waits. */
extern void engine_compact(DcEngine *e);

/* Notes that another build would not remove the waste that there is now. */
extern void engine_accept_waste(DcEngine *e);

#endif
