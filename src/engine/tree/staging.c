/*
 * staging.c
 *	  Sites waiting in scratch memory to be bulk loaded into a tree.
 */
#include "engine/tree/staging.h"

#include "engine/store/arena.h"

/* Takes many pages at a time, so that the host can use large pages of its own for them. */
void
staging_grow(DcEngine *e)
{
	Staging *staging = &e->tree_work->staging;
	size_t size = STAGING_PAGE * staging_site_size(e);
	size_t count = staging->page_count / 2 + 1;

	/* The last record is written whole too.  A short one should not straddle two lines. */
	char *memory = scratch_alloc(e, count * size + sizeof(Site) + CACHE_LINE);

	memory += -(uintptr_t) memory % CACHE_LINE;
	for (size_t i = 0; i < count; i++)
	{
		if (staging->page_count == staging->page_capacity)
			staging->pages = scratch_grow(e, staging->pages, staging->page_count,
										  &staging->page_capacity, sizeof(char *));
		staging->pages[staging->page_count++] = memory + i * size;
	}
}
