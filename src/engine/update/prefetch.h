/*
 * prefetch.h
 *	  Fetching into the cache what the next few changes will read.
 */
#ifndef DISKCONN_UPDATE_PREFETCH_H
#define DISKCONN_UPDATE_PREFETCH_H

#include "engine/strategy/strategy.h"

/* A site that is about to come or to go.  One that moves a little counts as coming. */
typedef struct Upcoming
{
	Site site;
	Ref group; /* zero if that does not exist yet */
	bool comes;
} Upcoming;

/* Starts fetching what up to PREFETCH_SITES such changes will read. */
extern void prefetch_sites(const DcEngine *e, const Upcoming *sites, size_t count);

#endif
