/*
 * staging.c
 *	  Sites waiting in scratch memory to be planted in a tree.
 */
#include "engine/tree/staging.h"

/* Takes many blocks at a time, so that the host can use large pages for them. */
static void
add_blocks(DcEngine *e, Pile *pile)
{
	size_t size = PILE_BLOCK * pile_site_size(e);
	size_t count = pile->block_count / 2 + 1;
	char *memory = scratch_alloc(e, count * size);

	for (size_t i = 0; i < count; i++)
	{
		if (pile->block_count == pile->block_capacity)
			pile->blocks = scratch_grow(e, pile->blocks, pile->block_count,
										&pile->block_capacity, sizeof(char *));
		pile->blocks[pile->block_count++] = memory + i * size;
	}
}

void
pile_add(DcEngine *e, const Site *site)
{
	Pile *pile = &e->work.pile;

	if (pile->count == pile->block_count * PILE_BLOCK)
		add_blocks(e, pile);
	if (is_globe(&e->geometry))
		memcpy(pile_record(e, pile->count++), site, offsetof(Site, vertex));
	else
		memcpy(pile_record(e, pile->count++), site, offsetof(Site, at[2]));
}
