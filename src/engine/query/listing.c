/*
 * listing.c
 *	  Listing components, their members, and every row's label.
 */
#include "engine/density/border.h"
#include "engine/query/bfs.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/strategies.h"

static void
search_members(DcEngine *e, Place member, DcKeyVisitor visit, void *arg)
{
	Site site = place_site(e, member);
	Bfs bfs;

	bfs_begin(&bfs, e, tree_over(e, member.ref));
	bfs_start_beside(&bfs, &site);
	while (bfs.expanded < bfs.count)
		bfs_advance(&bfs);
	for (size_t i = 0; i < bfs.count; i++)
	{
		visit(arg, key_export(e, bfs_site(e, &bfs.queue[i]).key));
		engine_poll(e, 1);
	}
	bfs_end(&bfs);
}

typedef struct MemberListing
{
	DcEngine *e;
	DcKeyVisitor visit;
	void *arg;
} MemberListing;

static bool
list_slots(DcEngine *e, const Slots *slots, void *arg)
{
	const MemberListing *listing = arg;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
		listing->visit(listing->arg, key_export(e, slots_site(e, slots, slot).key));
	return false;
}

static void
list_with_borders(void *arg, DcKey key)
{
	const MemberListing *listing = arg;
	Place place = place_of_key(listing->e, key);
	Site core = place_site(listing->e, place);

	listing->visit(listing->arg, key);
	borders_visit(listing->e, node_at(listing->e, place.ref)->group, &core, list_slots,
				  arg);
}

DcStatus
dc_visit_members(DcEngine *e, DcKey key, DcKeyVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);

	const ComponentReader *reader = strategy_of(e)->reader;
	Place place = place_of_key(e, key);

	if (root_at(e, place) == 0)
		return DC_NOT_FOUND;
	if (e->dense)
		reader->visit_members(e, density_core_of(e, place), list_with_borders,
							  &(MemberListing){e, visit, arg});
	else if (!reader->visit_members(e, place, visit, arg))
		search_members(e, place, visit, arg);
	return DC_OK;
}

typedef struct Listing
{
	DcComponentVisitor visit;
	void *arg;
} Listing;

static void
list_root(DcEngine *e, Ref root, void *arg)
{
	const Listing *listing = arg;

	listing->visit(listing->arg, describe_root(e, root));
}

static void
list_roots(DcEngine *e, Listing listing)
{
	uint64_t position = 0;
	const Node *tree;

	while ((tree = tree_iterate(e, &position)) != NULL)
		strategy_of(e)->reader->visit_roots(e, tree, list_root, &listing);
}

DcStatus
dc_visit_components(DcEngine *e, DcComponentVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	list_roots(e, (Listing){visit, arg});
	return DC_OK;
}

typedef struct Labelling
{
	DcLabelVisitor visit;
	void *arg;
} Labelling;

static void
label_fringe_node(DcEngine *e, Ref ref, const Labelling *labelling)
{
	const Node *node = node_at(e, ref);

	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		Ref root = slot_is_vacant(e, node_blocks(e, node), slot)
					   ? 0
					   : root_at(e, (Place){ref, slot});

		if (root != 0)
			labelling->visit(labelling->arg,
							 key_export(e, slot_key(e, node_blocks(e, node), slot)),
							 describe_root(e, root));
		engine_poll(e, 10);
	}
}

static void
label_node(DcEngine *e, Ref ref, void *arg)
{
	const Labelling *labelling = arg;
	const Node *node = node_at(e, ref);

	if (e->dense && node->vertices == 0)
	{
		label_fringe_node(e, ref, labelling);
		return;
	}
	for (uint32_t first = 0; first < node->used; first += MASK_SLOTS)
	{
		SiteBlock *blocks = block_of(e, node_blocks(e, node), first);
		uint32_t count =
			node->used - first < MASK_SLOTS ? node->used - first : MASK_SLOTS;

		for (Mask rest = node_window(e, node, first); mask_any(rest);)
		{
			Ref vertex = *slot_vertex(e, blocks, mask_lowest(rest));
			Mask members = mask_and(rest, blocks_of_vertex(e, blocks, count, vertex));
			DcComponent component = describe_root(e, root_of(e, vertex));
			uint32_t slot;

			rest = mask_minus(rest, members);
			while (mask_take(&members, &slot))
				labelling->visit(labelling->arg,
								 key_export(e, slot_key(e, blocks, slot)), component);
		}
		engine_poll(e, (int32_t) count);
	}
}

DcStatus
dc_visit_labels(DcEngine *e, DcLabelVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	tree_visit_all(e, label_node, &(Labelling){visit, arg});
	return DC_OK;
}
