/*
 * pile.c
 *	  Sites waiting in scratch memory to be planted in a tree.
 */
#include "pile.h"

static void
add_block(DcEngine *e, Pile *pile)
{
	if (pile->block_count == pile->block_capacity)
	{
		size_t capacity = 2 * pile->block_capacity + 1;
		char **blocks = scratch_alloc(e, capacity * sizeof(char *));

		for (size_t i = 0; i < pile->block_count; i++)
			blocks[i] = pile->blocks[i];
		scratch_free(e, pile->blocks);
		pile->blocks = blocks;
		pile->block_capacity = capacity;
	}
	pile->blocks[pile->block_count] = scratch_alloc(e, PILE_BLOCK * pile_site_size(e));
	pile->block_count++;
}

void
pile_add(DcEngine *e, const Site *site)
{
	Pile *pile = &e->work.pile;

	if (pile->count == pile->block_count * PILE_BLOCK)
		add_block(e, pile);
	if (is_globe(&e->geometry))
		memcpy(pile_record(e, pile->count++), site, sizeof(Site));
	else
		memcpy(pile_record(e, pile->count++), site, offsetof(Site, at[2]));
}
