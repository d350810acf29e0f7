/*
 * srid.h
 *	  Settling an index's SRID, and with it the metric.
 */
#ifndef DISKCONN_PG_SRID_H
#define DISKCONN_PG_SRID_H

#include "pg/catalog/definition.h"

/*
 * Gives a new definition its SRID and metric.  The members are locked against writers.
 */
extern void srid_resolve(Definition *definition, List *members, bool geodesic,
						 bool metric_given);

/*
 * Called by a writer that has stored a point under an open definition.  If the
 * definition changes, by our doing or another's, its invalidation has been processed on
 * return.
 *
 * A point of the assumed SRID is either seen by a scan that would settle another, or
 * comes after that scan's lock, and waits here for the outcome.
 */
extern void srid_admit(const Definition *definition, int32 srid);

/* Settles an open SRID from points that came in past the trigger, as by ATTACH. */
extern void srid_settle(const Definition *definition);

#endif
