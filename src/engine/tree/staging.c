/*
 * staging.c
 *	  Sites waiting in scratch memory to be bulk loaded into a tree.
 */
#include "engine/tree/staging.h"

/* Takes many blocks at a time, so that the host can use large pages for them. */
static void
add_pages(DcEngine *e, Staging *staging)
{
	size_t size = STAGING_PAGE * staging_site_size(e);
	size_t count = staging->page_count / 2 + 1;
	char *memory = scratch_alloc(e, count * size);

	for (size_t i = 0; i < count; i++)
	{
		if (staging->page_count == staging->page_capacity)
			staging->pages = scratch_grow(e, staging->pages, staging->page_count,
										  &staging->page_capacity, sizeof(char *));
		staging->pages[staging->page_count++] = memory + i * size;
	}
}

void
staging_add(DcEngine *e, const Site *site)
{
	Staging *staging = &e->tree_work->staging;

	if (staging->count == staging->page_count * STAGING_PAGE)
		add_pages(e, staging);
	staging_copy(e, staging_record(e, staging->count++), site);
}
