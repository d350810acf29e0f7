/*
 * node_update.c
 *	  A node's sites as they come and go, with its BVH and envelopes in step.
 */
#include "engine/tree/node_update.h"

#include "engine/tree/bvh.h"
#include "engine/tree/envelope.h"

void
node_free(DcEngine *e, Ref ref)
{
	Node *node = node_at(e, ref);

	ASSERT(node->vertices == 0);
	ASSERT(node->envelopes == 0);
	bvh_drop_bounds(e, node);
	node_set_capacity(e, node, 0);
	arena_free(e, ref, sizeof(Node));
}

uint32_t
node_append(DcEngine *e, Ref ref, const Site *site)
{
	Node *node = node_at(e, ref);
	uint32_t slot = node->used;

	ASSERT(!node->is_tile || node->count < TILE_SLOTS);
	if (slot == node->capacity)
		node_set_capacity(e, node, slot < TILE_SLOTS ? slot + 1 : slot + slot / 4);
	node->used++;
	node->count++;
	slot_fill(e, node_blocks(e, node), slot, site);
	places_add(e, site->key, (Place){ref, slot});
	if (node->bvh != 0)
		envelopes_add(e, node, site);
	if (node->used > TILE_SLOTS)
		bvh_appended(e, node);
	return slot;
}

bool
node_remove(DcEngine *e, Ref ref, uint32_t slot)
{
	Node *node = node_at(e, ref);
	SiteBlock *blocks = node_blocks(e, node);

	ASSERT(slot < node->used);
	ASSERT(!slot_is_vacant(e, blocks, slot));
	places_drop(e, slot_key(e, blocks, slot), (Place){ref, slot});
	node->count--;
	if (node->bvh != 0)
	{
		Site site = slot_site(e, blocks, slot);

		envelopes_remove(e, node, &site);
		slot_vacate(e, blocks, slot);

		bool sorted = bvh_vacated(e, ref, slot);

		if (node->bvh == 0)
			envelopes_drop(e, node);
		return sorted;
	}

	uint32_t last = --node->used;

	if (slot != last)
	{
		Site moved = slot_site(e, blocks, last);

		slot_fill(e, blocks, slot, &moved);
		places_move(e, moved.key, (Place){ref, last}, slot);
	}
	slot_vacate(e, blocks, last);
	if (last == 0 || last + 2 * BLOCK_SLOTS <= node->capacity)
		node_set_capacity(e, node, last == 0 ? 0 : last + 1);
	return false;
}

Box
node_measure_own(const DcEngine *e, const Node *node)
{
	Box extent = empty_box();
	double widest;

	if (node->bvh != 0)
		extent = bvh_bounds(e, node)[1].extent;
	else if (node->count > 0)
		extent =
			blocks_extent(e, node_blocks(e, node), mask_first(node->count), &widest);
	return extent;
}

Box
node_measure(const DcEngine *e, const Node *node)
{
	Box extent = node_measure_own(e, node);

	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			box_include(&extent, &node_at(e, node->child[half])->extent);
	return extent;
}

Summary
node_whole_summary(const DcEngine *e, const Node *node)
{
	if (node->bvh != 0)
		return bvh_bounds(e, node)[1].summary;
	return node_summary(e, node, mask_first(node->count));
}

Summary
node_vertex_summary(const DcEngine *e, const Node *node, Ref vertex)
{
	if (node->vertices == 1)
		return node_whole_summary(e, node);
	return node_summary(e, node, node_members(e, node, vertex));
}
