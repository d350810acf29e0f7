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

/* The bytes of one record.  A plain site ends after its last coordinate. */
static inline size_t
staging_site_size(const DcEngine *e)
{
	if (e->extras)
		return sizeof(Site);
	return is_globe(&e->geometry) ? offsetof(Site, time) : offsetof(Site, at[2]);
}

/* The address of the record of the site that was staged index-th. */
static inline char *
staging_record(const DcEngine *e, uint32_t index)
{
	return e->tree_work->staging.pages[index / STAGING_PAGE] +
		   (index % STAGING_PAGE) * staging_site_size(e);
}

/* Copies a record's worth of a site.  Each size is a constant, for the compiler to inline. */
static inline void
staging_copy(const DcEngine *e, void *to, const void *from)
{
	if (e->extras)
		memcpy(to, from, offsetof(Site, vertex));
	else if (is_globe(&e->geometry))
		memcpy(to, from, offsetof(Site, time));
	else
		memcpy(to, from, offsetof(Site, at[2]));
}

/* A copy of that site, with no vertex. */
static inline Site
staging_site(const DcEngine *e, uint32_t index)
{
	Site site = {0};

	ASSERT(index < e->tree_work->staging.count);
	staging_copy(e, &site, staging_record(e, index));
	return site;
}

/* That site itself, in an engine that stages whole ones. */
static inline Site *
staging_edit(const DcEngine *e, uint32_t index)
{
	ASSERT(e->extras);
	return (Site *) staging_record(e, index);
}

/* Stages a copy of a site, under the next index. */
extern void staging_add(DcEngine *e, const Site *site);

#endif
