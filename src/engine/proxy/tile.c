/*
 * tile.c
 *	  The components that a tile's sites form among themselves.
 *
 * Contracting each to one vertex makes the proxy graph ten times smaller than a graph
 * of cells, and lets most updates leave it alone.  Edges within a tile are not
 * stored.  A tile has a bounded number of sites, so finding them again by scanning
 * takes constant time.
 */
#include "engine/proxy/tile.h"

#include "engine/tree/node_update.h"
#include "engine/tree/sweep.h"

/* A breadth-first search through one part of a vertex. */
typedef struct Flood
{
	Mask reached;
	Mask front;
	Mask behind; /* the next front */
} Flood;

static void
make_vertex(DcEngine *e, Ref ref, Mask slots)
{
	const Node *node = node_at(e, ref);

	blocks_label(e, node_blocks(e, node), slots,
				 vertex_create(e, ref, node_summary(e, node, slots)));
}

static inline Mask
touching_slot(const DcEngine *e, SiteBlock *blocks, Mask among, uint32_t slot)
{
	Site site = slot_site(e, blocks, slot);

	return blocks_touching(e, blocks, among, &site);
}

void
tile_give_vertices(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);

	ASSERT(node->vertices == 0);
	if (!node->is_tile && node->count > 0)
		node_label(e, node, vertex_create(e, ref, node_whole_summary(e, node)));
	if (!node->is_tile || node->count == 0)
		return;

	Mask components[TILE_SLOTS];
	uint32_t count = sweep_components(e, node_blocks(e, node), node->count, components);

	for (uint32_t i = 0; i < count; i++)
		make_vertex(e, ref, components[i]);
}

Ref
tile_merge_around(DcEngine *e, Ref ref, const Site *site)
{
	const Node *node = node_at(e, ref);

	ASSERT(node->is_tile);
	if (node->count == 0)
		return 0;

	SiteBlock *blocks = node_blocks(e, node);
	Mask touching = blocks_touching(e, blocks, mask_first(node->count), site);
	Ref keeper = 0;
	uint32_t slot;

	while (mask_take(&touching, &slot))
	{
		Ref vertex = *slot_vertex(e, blocks, slot);

		if (keeper != 0 && vertex != keeper)
		{
			/* Move the fewer edges. */
			bool swap = vertex_at(e, vertex)->degree > vertex_at(e, keeper)->degree;
			Ref loser = swap ? keeper : vertex;

			vertex = swap ? vertex : keeper;
			blocks_label(e, blocks, node_members(e, node, loser), vertex);
			vertex_absorb(e, vertex, loser);
		}
		keeper = vertex;
		if (node->vertices == 1)
			break;
	}
	return keeper;
}

/*
 * Takes one step of flood i, merging any floods that it runs into.  Returns how many
 * are left.  The merged flood takes the first place among them.
 */
static uint32_t
advance(const DcEngine *e, SiteBlock *blocks, Mask members, Flood *floods,
		uint32_t count, uint32_t i)
{
	Flood flood = floods[i];
	uint32_t slot = 0;

	if (!mask_any(flood.front))
		flood = (Flood){flood.reached, flood.behind, NO_SLOTS};
	mask_take(&flood.front, &slot);

	Mask found = touching_slot(e, blocks, mask_minus(members, flood.reached), slot);
	uint32_t kept = 0;

	floods[i].reached = NO_SLOTS;
	for (uint32_t j = 0; j < count; j++)
	{
		if (mask_any(mask_and(found, floods[j].reached)))
			flood = (Flood){mask_or(flood.reached, floods[j].reached),
							mask_or(flood.front, floods[j].front),
							mask_or(flood.behind, floods[j].behind)};
		else if (j != i)
			floods[kept++] = floods[j];
	}
	flood.behind = mask_or(flood.behind, mask_minus(found, flood.reached));
	flood.reached = mask_or(flood.reached, found);
	floods[kept] = flood;
	return kept + 1;
}

/*
 * Floods from all those sites in turn, until they have met or all but one
 * has run dry.  So the work is about that of the smaller parts.
 */
Mask
tile_split(DcEngine *e, Ref vertex, Mask bereft)
{
	Ref ref = vertex_at(e, vertex)->node;
	const Node *node = node_at(e, ref);
	SiteBlock *blocks = node_blocks(e, node);
	Mask members = node_members(e, node, vertex);
	Mask neighbors = mask_and(members, bereft);
	Mask moved = NO_SLOTS;
	Flood floods[TILE_SLOTS];
	uint32_t count = 0;
	uint32_t slot;

	while (mask_take(&neighbors, &slot) && (count > 0 || mask_any(neighbors)))
	{
		floods[count] = (Flood){mask_of(slot), mask_of(slot), NO_SLOTS};
		count = advance(e, blocks, members, floods, count + 1, count);
		neighbors = mask_minus(neighbors, floods[count - 1].reached);
	}
	while (count > 1)
	{
		if (mask_any(mask_or(floods[0].front, floods[0].behind)))
		{
			count = advance(e, blocks, members, floods, count, 0);
			continue;
		}
		make_vertex(e, ref, floods[0].reached);
		moved = mask_or(moved, floods[0].reached);
		floods[0] = floods[--count];
	}
	return moved;
}
