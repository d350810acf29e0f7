/*
 * srid.h
 *	  Settling an index's SRID, and with it the metric.
 */
#ifndef DISKCONN_PG_SRID_H
#define DISKCONN_PG_SRID_H

#include "pg/catalog/definition.h"

extern void srid_resolve(Definition *definition, List *members, bool geodesic,
						 bool metric_given);
extern void srid_admit(const Definition *definition, int32 srid);
extern void srid_settle(const Definition *definition);

#endif
