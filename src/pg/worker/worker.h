/*
 * worker.h
 *	  The background worker of one database.
 */
#ifndef DISKCONN_PG_WORKER_H
#define DISKCONN_PG_WORKER_H

extern int worker_idle_seconds; /* diskconn.worker_idle_time */

/* The process's entry point.  The argument is the database's OID. */
extern PGDLLEXPORT void diskconn_worker_main(Datum argument);

#endif
