/*
 * staging.h
 *	  Sites waiting in scratch memory to be bulk loaded into a tree.
 *
 * A bulk load keeps every row here at once, so a record holds only the words that
 * this engine needs, and the array grows by pages and is never copied.
 */
#ifndef DISKCONN_TREE_STAGING_H
#define DISKCONN_TREE_STAGING_H

#include <string.h>

#include "engine/tree/state.h"

#define STAGING_PAGE 1024

/* The bytes of one record.  In the plane a site ends after its second coordinate. */
static inline size_t
staging_site_size(const DcEngine *e)
{
	return is_globe(&e->geometry) ? offsetof(Site, vertex) : offsetof(Site, at[2]);
}

/* The address of the record of the site that was staged index-th. */
static inline char *
staging_record(const DcEngine *e, uint32_t index)
{
	return e->tree_work->staging.pages[index / STAGING_PAGE] +
		   (index % STAGING_PAGE) * staging_site_size(e);
}

/* A copy of that site, with no vertex. */
static inline Site
staging_site(const DcEngine *e, uint32_t index)
{
	Site site = {0};

	ASSERT(index < e->tree_work->staging.count);
	if (is_globe(&e->geometry))
		memcpy(&site, staging_record(e, index), offsetof(Site, vertex));
	else
		memcpy(&site, staging_record(e, index), offsetof(Site, at[2]));
	return site;
}

/* Stages a copy of a site, under the next index. */
extern void staging_add(DcEngine *e, const Site *site);

#endif
