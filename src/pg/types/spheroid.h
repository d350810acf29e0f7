/*
 * spheroid.h
 *	  Which SRIDs are longitude and latitude, and on what spheroid.
 */
#ifndef DISKCONN_PG_SPHEROID_H
#define DISKCONN_PG_SPHEROID_H

#include "engine/engine.h"

/*
 * Sets the geodesic metric of a longitude/latitude SRID and returns true, or else sets
 * the planar one.  SRID_WGS84 works without PostGIS.
 */
extern bool spheroid_of_srid(int32 srid, DcMetric *metric);

#endif
