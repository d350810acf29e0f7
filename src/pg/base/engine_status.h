/*
 * engine_status.h
 *	  Turning the engine's failures into errors.
 */
#ifndef DISKCONN_PG_ENGINE_STATUS_H
#define DISKCONN_PG_ENGINE_STATUS_H

#include "engine/engine.h"

/* Raises the error that a status other than DC_OK stands for. */
extern _Noreturn void report_engine_failure(DcStatus status);

/* Fails unless the call succeeded. */
static inline void
engine_check(DcStatus status)
{
	if (unlikely(status != DC_OK))
		report_engine_failure(status);
}

/* For calls that take a key, or look for one. */
static inline bool
engine_found(DcStatus status)
{
	if (status != DC_NOT_FOUND)
		engine_check(status);
	return status == DC_OK;
}

#endif
