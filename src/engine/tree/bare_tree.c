/*
 * bare_tree.c
 *	  A tree whose sites have no vertices, and so can simply come and go.
 */
#include "engine/tree/bare_tree.h"

#include "engine/tree/bvh.h"
#include "engine/tree/node_update.h"
#include "engine/tree/tree.h"

Ref
bare_tree_create(DcEngine *e, Ref owner)
{
	Ref ref = arena_alloc_zero(e, sizeof(Entry));

	entry_at(e, ref)->owner = owner;
	return ref;
}

void
bare_tree_insert(DcEngine *e, Ref group, const Site *site)
{
	size_t height = e->work.stack.count;
	Ref ref = tree_make_room(e, group, site);

	e->work.stack.count = height;
	if (tile_is_full(node_at(e, ref)))
	{
		tree_rebuild(e, ref, site);
		return;
	}
	node_append(e, ref, site);
	bvh_tidy(e, ref);
}

void
bare_tree_remove(DcEngine *e, Place place)
{
	Site site = place_site(e, place);
	Ref ref = place.ref;

	node_remove(e, ref, place.slot);
	tree_discount(e, ref, &site);
	while (ref != 0 && node_is_idle(node_at(e, ref)))
		ref = tree_splice(e, ref);
	ref = tree_find_thin(e, ref);
	if (ref != 0)
		tree_rebuild(e, ref, NULL);
}
