/*
 * site.c
 *	  Adding a site to the structure, and taking one out.
 *
 * Both make new edges before they cut old ones, so that the graph does not split a
 * component only to join it again.
 */
#include "site.h"

#include "crowd.h"
#include "link.h"
#include "tile.h"
#include "tree.h"

void
site_insert(DcEngine *e, Ref group, const Site *site)
{
	Ref ref = tree_make_room(e, group, site);

	if (ref == 0)
		return;

	const Node *node = node_at(e, ref);
	Load load = {site->key, 1};
	Ref vertex = 0;

	if (node->is_tile)
		vertex = tile_merge_around(e, ref, site);
	else if (node->count > 0)
		vertex = node_only_vertex(e, node);

	if (vertex == 0)
		vertex = vertex_create(e, ref, load);
	else
	{
		load_include(e, &load, vertex_own_load(vertex_at(e, vertex)));
		vertex_set_load(e, vertex, load);
	}
	link_newcomer(e, ref, node_append(e, ref, site, vertex));
	crowd_tidy(e, ref);
}

/* Deals with a vertex that has lost a site and still has others. */
static void
mend_vertex(DcEngine *e, Ref vertex, const Site *site)
{
	Load load = vertex_own_load(vertex_at(e, vertex));
	Ref ref = vertex_at(e, vertex)->node;
	const Node *node = node_at(e, ref);
	Mask moved = node->is_tile ? tile_split_around(e, vertex, site) : NO_SLOTS;
	Departed departed;
	uint32_t slot;

	departed.count = 1;
	departed.tags[0] = key_tag(site->key);
	for (Mask rest = moved; mask_take(&rest, &slot);)
		departed.tags[departed.count++] =
			key_tag(slot_key(e, node_packs(e, node), slot));

	load.weight -= departed.count;
	if (has_departed(&departed, key_tag(load.least)))
		load = node_vertex_load(e, node, vertex);
	vertex_set_load(e, vertex, load);
	cover_release(e, vertex, &departed);
	if (mask_any(moved))
		link_slots(e, ref, moved);
	link_repair(e, vertex, &departed);
}

void
site_remove(DcEngine *e, MapEntry *entry)
{
	Ref ref = entry->ref;
	uint32_t slot = entry->slot;
	Pack *packs = node_packs(e, node_at(e, ref));
	Site site = slot_site(e, packs, slot);
	Ref vertex = *slot_vertex(e, packs, slot);
	size_t height = e->work.stack.count;

	map_remove(e, &e->shared->sites, entry);
	node_remove(e, ref, slot);
	if (vertex_at(e, vertex)->own_weight == 1)
		vertex_dissolve(e, vertex);
	else
		mend_vertex(e, vertex, &site);
	cover_seek_down_to(e, height);
	tree_shrink(e, ref, &site);
}
