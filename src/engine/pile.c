/*
 * pile.c
 *	  Sites waiting in scratch memory to be planted in a tree.
 */
#include "pile.h"

static void
add_block(DcEngine *e, Pile *pile)
{
	if (pile->block_count == pile->block_capacity)
		pile->blocks = scratch_grow(e, pile->blocks, pile->block_count,
									&pile->block_capacity, sizeof(char *));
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
		memcpy(pile_record(e, pile->count++), site, offsetof(Site, vertex));
	else
		memcpy(pile_record(e, pile->count++), site, offsetof(Site, at[2]));
}
