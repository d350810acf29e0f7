/*
 * prefetch.c
 *	  Fetching into the cache what the next few changes will read.
 *
 * A change follows a chain of some thirty records, and in a large engine spends most
 * of its time waiting for each in turn.  The chains of different changes are
 * independent, so we walk several at once, a step of each at a time, and their waits
 * overlap.  Nothing here affects any result.
 */
#include "engine/update/prefetch.h"

#include "engine/update/strategies.h"

static void
descend(const DcEngine *e, const Site *sites, const Node **nodes, size_t count)
{
	Route routes[PREFETCH_SITES];

	for (size_t i = 0; i < count; i++)
		routes[i] = grid_route(&e->geometry, sites[i].at, sites[i].time);
	for (bool moved = true; moved;)
	{
		moved = false;
		for (size_t i = 0; i < count; i++)
		{
			const Node *node = nodes[i];

			if (node == NULL || node->is_tile || node->level == 0)
				continue;

			int half = route_half(&e->geometry, &routes[i], node->level);

			if (node->child[half] == 0)
				continue;
			nodes[i] = node_at(e, node->child[half]);
			__builtin_prefetch(nodes[i]);

			/* A search for neighbours reads the sibling's extent. */
			if (node->child[!half] != 0)
				__builtin_prefetch(node_at(e, node->child[!half]));
			moved = true;
		}
	}
}

static size_t
list_vertices(const DcEngine *e, const Site *site, const Node *node, Ref *vertices)
{
	SiteBlock *blocks = node_blocks(e, node);
	Mask touching = blocks_touching(e, blocks, mask_first(node->count), site);
	size_t count = 0;
	uint32_t slot;

	/* A removal moves the last site into the gap. */
	places_prefetch(e, slot_key(e, blocks, node->count - 1));
	for (int tries = 0;
		 tries < 6 && count < PREFETCH_VERTICES && mask_take(&touching, &slot); tries++)
	{
		Ref vertex = *slot_vertex(e, blocks, slot);

		if (count > 0 && vertex == vertices[count - 1])
			continue;
		vertices[count++] = vertex;
		__builtin_prefetch(arena_at(e, vertex));
	}
	return count;
}

static inline bool
is_scannable(const Node *node)
{
	return node != NULL && node->count > 0 && node->bvh == 0;
}

void
prefetch_sites(const DcEngine *e, const Site *sites, const Ref *groups, size_t count)
{
	const Node *nodes[PREFETCH_SITES];
	TouchedVertices touched = {.sites = sites, .count = count};

	ASSERT(count <= PREFETCH_SITES);
	for (size_t i = 0; i < count; i++)
	{
		Ref tree = groups[i] != 0 ? entry_at(e, groups[i])->tree : 0;

		nodes[i] = tree != 0 ? node_at(e, tree) : NULL;
		if (!e->byte_keys)
			places_prefetch(e, sites[i].key);
	}
	descend(e, sites, nodes, count);
	for (size_t i = 0; i < count; i++)
		if (nodes[i] != NULL)
			prefetch_range(nodes[i], 2 * (size_t) 64);
	for (size_t i = 0; i < count; i++)
		if (is_scannable(nodes[i]))
			node_prefetch_blocks(e, nodes[i]);
	for (size_t i = 0; i < count; i++)
		touched.first[i + 1] =
			touched.first[i] + (is_scannable(nodes[i])
									? list_vertices(e, &sites[i], nodes[i],
													touched.vertices + touched.first[i])
									: 0);
	if (strategy_of(e)->prefetch != NULL)
		strategy_of(e)->prefetch(e, &touched);
}
