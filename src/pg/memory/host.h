/*
 * host.h
 *	  The server, as an engine sees it.
 */
#ifndef DISKCONN_HOST_H
#define DISKCONN_HOST_H

#include "datatype/timestamp.h"

#include "definition.h"
#include "registry.h"

typedef struct Host
{
	DcHost functions;
	const Definition *definition;
	MemoryContext scratch;
	MemoryContext home; /* for a private engine's state */
	Slot *slot;         /* for a shared engine's state, while it is locked */
	bool catching_up;   /* so interrupts wait a moment, and the cap is no error */
	TimestampTz interrupted_at;
	bool report_progress;
	int64 polls_left; /* before a question gives up; zero for no limit */
} Host;

extern void host_init(Host *host, const Definition *definition, MemoryContext scratch,
					  MemoryContext home);
extern _Noreturn void report_engine_failure(DcStatus status);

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
