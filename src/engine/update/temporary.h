/*
 * temporary.h
 *	  Engines that live for one query, in the scratch memory of the engine asked.
 */
#ifndef DISKCONN_UPDATE_TEMPORARY_H
#define DISKCONN_UPDATE_TEMPORARY_H

#include "engine/store/state.h"

/*
 * Creates an engine with integer keys and e's metric, in e's scratch memory.  A
 * failure in it is a failure of e, and frees it, so its functions return only if they
 * succeed.  Otherwise it ends with dc_destroy().
 */
extern DcEngine *engine_create_temporary(DcEngine *e, DcStrategy strategy,
										 bool grouped);

#endif
