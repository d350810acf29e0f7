/*
 * launcher.h
 *	  Loading after a restart what was loaded before, if the library is preloaded.
 */
#ifndef DISKCONN_PG_LAUNCHER_H
#define DISKCONN_PG_LAUNCHER_H

#include "nodes/pg_list.h"

/* Registers the launcher, if the library is being preloaded. */
extern void launcher_register(void);

/* For a worker: saves its database's WantedEntries, if they have changed. */
extern void launcher_remember(List *wanted);

/* The process's entry point. */
extern PGDLLEXPORT void diskconn_launcher_main(Datum argument);

#endif
