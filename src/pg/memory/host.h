/*
 * host.h
 *	  The server, as an engine sees it.
 */
#ifndef DISKCONN_PG_HOST_H
#define DISKCONN_PG_HOST_H

#include "datatype/timestamp.h"

#include "pg/base/engine_status.h"
#include "pg/catalog/definition.h"
#include "pg/memory/registry.h"

typedef struct Host
{
	DcHost functions;
	const Definition *definition;
	MemoryContext scratch;
	MemoryContext home;   /* for a private engine's state */
	RegistryEntry *entry; /* for a shared engine's state, while it is locked */
	bool yielding;        /* to a cancel, the engine is to stop, and not be abandoned */
	bool catching_up;     /* so interrupts wait a moment, and the cap is no error */
	TimestampTz interrupted_at;
	bool report_progress;
	int64 polls;      /* how often the engine has checked for interrupts */
	int64 poll_limit; /* at which it is told to give up; zero for none */
} Host;

/*
 * Sets up the host of a private engine that lives in home, or with no home, of a shared
 * one.
 */
extern void host_init(Host *host, const Definition *definition, MemoryContext scratch,
					  MemoryContext home);

#endif
