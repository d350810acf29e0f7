/*
 * node.c
 *	  A node's slots, whether or not it is a large clique.
 */
#include "engine/tree/node.h"

#include <string.h>

Ref
node_create(DcEngine *e, Ref group, Ref parent, int level, const Site *site,
			bool is_tile)
{
	Ref ref = arena_alloc(e, sizeof(Node));
	Cell cell = grid_cell(&e->geometry, level, site->at, site->time);

	*node_at(e, ref) =
		(Node){.extent = empty_box(),
			   .level = (int16_t) level,
			   .is_tile = is_tile,
			   .parent = parent,
			   .group = group,
			   .corner = {cell.corner[0], cell.corner[1], cell.corner[2]},
			   .start = cell.start};
	return ref;
}

static size_t
blocks_size(const DcEngine *e, uint32_t capacity)
{
	return (size_t) (capacity / BLOCK_SLOTS) * e->block_size;
}

uint32_t
node_list_vertices(const DcEngine *e, const Node *node, Ref *vertices)
{
	Mask rest = mask_first(node->count);

	for (uint32_t i = 0; i < node->vertices; i++)
	{
		vertices[i] = *slot_vertex(e, node_blocks(e, node), mask_lowest(rest));
		rest = mask_minus(rest, node_members(e, node, vertices[i]));
	}
	return node->vertices;
}

void
node_set_capacity(DcEngine *e, Node *node, uint32_t slots)
{
	uint32_t capacity = (slots + BLOCK_SLOTS - 1) / BLOCK_SLOTS * BLOCK_SLOTS;
	size_t old_size = blocks_size(e, node->capacity);
	size_t size = blocks_size(e, capacity);

	ASSERT(slots == 0 || slots >= node->used);
	node->blocks = arena_resize(e, node->blocks, old_size, size);

	/* Scans read whole blocks.  This makes each new slot's coordinates NaN. */
	if (size > old_size)
		memset((char *) node_blocks(e, node) + old_size, 0xff, size - old_size);
	node->capacity = capacity;
}

Mask
node_window(const DcEngine *e, const Node *node, uint32_t first)
{
	Mask slots = mask_first(node->used - first);
	uint32_t slot;

	ASSERT(first < node->used);
	if (node->count == node->used)
		return slots;
	for (Mask rest = slots; mask_take(&rest, &slot);)
		if (slot_is_vacant(e, node_blocks(e, node), first + slot))
			slots = mask_minus(slots, mask_of(slot));
	return slots;
}

void
node_label(const DcEngine *e, const Node *node, Ref vertex)
{
	for (uint32_t slot = 0; slot < node->used; slot++)
		*slot_vertex(e, node_blocks(e, node), slot) = vertex;
}

Summary
node_summary(const DcEngine *e, const Node *node, Mask slots)
{
	SiteBlock *blocks = node_blocks(e, node);
	Summary summary = {0, 0};
	uint32_t slot;

	while (mask_take(&slots, &slot))
	{
		const DensityColumns *density = block_density(e, block_of(e, blocks, slot));
		uint32_t i = slot % BLOCK_SLOTS;

		summary_include(e, &summary,
						e->dense ? (Summary){density->least[i], density->weight[i]}
								 : (Summary){slot_key(e, blocks, slot), 1});
	}
	return summary;
}
