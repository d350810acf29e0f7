/*
 * prefetch.h
 *	  Fetching into the cache what the next few changes will read.
 */
#ifndef DISKCONN_UPDATE_PREFETCH_H
#define DISKCONN_UPDATE_PREFETCH_H

#include "engine/strategy/strategy.h"

/*
 * Starts fetching what inserting or removing up to PREFETCH_SITES sites will read.
 * groups has each one's group, or zero where that does not exist yet.
 */
extern void prefetch_sites(const DcEngine *e, const Site *sites, const Ref *groups,
						   size_t count);

#endif
