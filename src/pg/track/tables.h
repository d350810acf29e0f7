/*
 * tables.h
 *	  Making the tracker's tables, and checking that they are still as it needs them.
 */
#ifndef DISKCONN_PG_TABLES_H
#define DISKCONN_PG_TABLES_H

#include "pg/catalog/definition.h"
#include "pg/catalog/tracking.h"

/*
 * Fills in the tables of a new Tracking: those that dc_untrack() has left under this
 * prefix, or else new ones.  Fails if any other relation has one of their names.
 */
extern void tracker_tables_prepare(Tracking *tracking, const Definition *definition,
								   const char *prefix);

/*
 * Locks the tables for writing.  Fails, saying how to go on, if one is gone or altered.
 */
extern void tracker_tables_open(const Tracking *tracking, const Definition *definition);

/* The hint for a tracker that cannot go on as it is.  For use inside ereport(). */
extern int errhint_track_again(const Tracking *tracking);

#endif
