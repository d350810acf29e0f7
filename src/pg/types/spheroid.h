/*
 * spheroid.h
 *	  Which SRIDs are longitude and latitude, and on what spheroid.
 */
#ifndef DISKCONN_PG_SPHEROID_H
#define DISKCONN_PG_SPHEROID_H

#include "engine/engine.h"

extern bool spheroid_of_srid(int32 srid, DcMetric *metric);

#endif
