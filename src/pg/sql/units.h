/*
 * units.h
 *	  Telling a user whose radii seem to be in other units than the coordinates.
 */
#ifndef DISKCONN_PG_UNITS_H
#define DISKCONN_PG_UNITS_H

#include "pg/serve/table_cache.h"

/* Gives a notice if a new index, whose metric was not chosen, seems to be in degrees. */
extern void notice_if_degrees(const IndexedTable *indexed);

/* Gives a notice if a geodesic index's radius column is named for another unit. */
extern void notice_if_not_metres(const Definition *definition);

#endif
