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

/* Whether most of the memory is waste, which a build would give back. */
extern bool engine_is_due_for_compaction(const DcEngine *e);

/* Rebuilds if so, unless the host will.  Without room for that, it waits. */
extern void engine_compact(DcEngine *e);

/* Notes that another build would not remove the waste that there is now. */
extern void engine_accept_waste(DcEngine *e);

#endif
