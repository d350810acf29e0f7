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

/* The bytes of one record.  It ends after the last field that the engine uses. */
static inline size_t
staging_site_size(const DcEngine *e)
{
	if (e->dense)
		return offsetof(Site, vertex);
	if (e->geometry.timed)
		return offsetof(Site, least);
	return is_globe(&e->geometry) ? offsetof(Site, time) : offsetof(Site, at[2]);
}

/*
 * The site that was staged index-th.  Only the fields that the engine uses are there, and never
 * the vertex.
 */
static inline Site *
staging_at(const DcEngine *e, uint32_t index)
{
	ASSERT(index < e->tree_work->staging.count);
	return (Site *) (e->tree_work->staging.pages[index / STAGING_PAGE] +
					 (index % STAGING_PAGE) * staging_site_size(e));
}

/* A whole copy of that site, with no vertex. */
static inline Site
staging_site(const DcEngine *e, uint32_t index)
{
	Site site = {0};

	memcpy(&site, staging_at(e, index), staging_site_size(e));
	return site;
}

/* Makes room for more sites. */
extern void staging_grow(DcEngine *e);

/* Stages one more site, which the caller must write, whole, before the next. */
static inline Site *
staging_extend(DcEngine *e)
{
	Staging *staging = &e->tree_work->staging;

	if (staging->count == staging->page_count * STAGING_PAGE)
		staging_grow(e);
	return staging_at(e, staging->count++);
}

/* Stages a copy of a site, under the next index. */
static inline void
staging_add(DcEngine *e, const Site *site)
{
	*staging_extend(e) = *site;
}

#endif
