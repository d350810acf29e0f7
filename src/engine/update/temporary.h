/*
 * temporary.h
 *	  Engines that live for one query, in the scratch memory of the engine asked.
 */
#ifndef DISKCONN_UPDATE_TEMPORARY_H
#define DISKCONN_UPDATE_TEMPORARY_H

#include "engine/store/state.h"

/*
 * A new engine, with integer keys, in e's scratch memory.  Its failures are e's, so
 * its functions always succeed if they return, and only then need it be destroyed.
 */
extern DcEngine *engine_create_temporary(DcEngine *e, DcStrategy strategy,
										 bool grouped);

#endif
