/*
 * prefetch.h
 *	  Fetching into the cache what the next few changes will read.
 */
#ifndef DISKCONN_UPDATE_PREFETCH_H
#define DISKCONN_UPDATE_PREFETCH_H

#include "engine/strategy/strategy.h"

/* Takes up to PREFETCH_SITES sites, each with its group, or zero, as its vertex. */
extern void prefetch_sites(const DcEngine *e, const Site *sites, const Ref *groups,
						   size_t count);

#endif
