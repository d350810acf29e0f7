/*
 * staging.h
 *	  Sites waiting in scratch memory to be planted in a tree.
 *
 * A bulk load keeps every row here at once, so a record holds only the words that
 * this engine needs, and the pile grows by blocks and is never copied.
 */
#ifndef DISKCONN_TREE_STAGING_H
#define DISKCONN_TREE_STAGING_H

#include <string.h>

#include "engine/tree/state.h"

#define STAGING_PAGE 1024

/* In the plane a site ends after its second coordinate. */
static inline size_t
staging_site_size(const DcEngine *e)
{
	return is_globe(&e->geometry) ? offsetof(Site, vertex) : offsetof(Site, at[2]);
}

static inline char *
staging_record(const DcEngine *e, uint32_t index)
{
	return e->tree_work->staging.pages[index / STAGING_PAGE] +
		   (index % STAGING_PAGE) * staging_site_size(e);
}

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

extern void staging_add(DcEngine *e, const Site *site);

#endif
