/*
 * rebuild.h
 *	  Replacing an engine by one built from its own rows.
 */
#ifndef DISKCONN_REBUILD_H
#define DISKCONN_REBUILD_H

#include "state.h"

/*
 * Builds the engine afresh from its own rows, ready for radii up to widest.  If that
 * fails, the engine is as it was.
 */
extern DcStatus engine_rebuild(DcEngine *e, DcStrategy strategy, double widest);

#endif
