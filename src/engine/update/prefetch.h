/*
 * prefetch.h
 *	  Fetching into the cache what the next few changes will read.
 */
#ifndef DISKCONN_UPDATE_PREFETCH_H
#define DISKCONN_UPDATE_PREFETCH_H

#include "engine/strategy/strategy.h"

typedef enum Motion
{
	MOTION_GOES,
	MOTION_COMES,
	MOTION_STEPS, /* a short way */
	MOTIONS
} Motion;

/* A site that is about to change. */
typedef struct Upcoming
{
	Site site; /* with the key that key_find() gives, even if it finds none */
	Ref group; /* zero if that does not exist yet */
	Motion motion;
} Upcoming;

/* Starts fetching what up to PREFETCH_SITES such changes will read. */
extern void prefetch_sites(const DcEngine *e, const Upcoming *sites, size_t count);

#endif
