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

#include "engine/graph/graph.h"
#include "engine/tree/node.h"

/* Of each site's tile, how many vertices to follow. */
#define PREFETCH_VERTICES 2
#define PREFETCH_EDGES 24
#define MAX_CLIMBS ((size_t) 2 * PREFETCH_SITES * PREFETCH_VERTICES)

static void
descend(const DcEngine *e, const Site *sites, const Node **nodes, size_t count)
{
	Route routes[PREFETCH_SITES];

	for (size_t i = 0; i < count; i++)
		routes[i] = grid_route(&e->geometry, sites[i].at);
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
	map_prefetch(e, &e->shared->sites, slot_key(e, blocks, node->count - 1));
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

/* Adds the far ends of the edges that a site witnesses; returns the new count. */
static size_t
list_witnessed(const DcEngine *e, const Site *site, const Vertex *vertex, Ref *vertices,
			   size_t count)
{
	const HalfEdge *edges = vertex_edges(e, vertex);

	for (uint32_t i = 0; i < vertex->degree && i < PREFETCH_EDGES && count < MAX_CLIMBS;
		 i++)
	{
		if (edges[i].witness != key_tag(site->key))
			continue;
		vertices[count++] = edges[i].other;
		__builtin_prefetch(vertex_at(e, edges[i].other));
	}
	return count;
}

static void
prefetch_edges(const DcEngine *e, const Vertex *vertex)
{
	if (vertex->degree > 0)
		prefetch_range(
			vertex_edges(e, vertex),
			(vertex->degree < PREFETCH_EDGES ? vertex->degree : PREFETCH_EDGES) *
				sizeof(HalfEdge));
}

static void
climb(const DcEngine *e, Ref *refs, size_t count)
{
	while (count > 0)
	{
		size_t kept = 0;

		for (size_t i = 0; i < count; i++)
		{
			Ref parent = cluster_at(e, refs[i])->parent;

			if (parent == 0)
				continue;
			refs[kept++] = parent;
			__builtin_prefetch(cluster_at(e, parent));
		}
		count = kept;
	}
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
	Ref vertices[MAX_CLIMBS];
	size_t first_vertex[PREFETCH_SITES + 1] = {0};

	for (size_t i = 0; i < count; i++)
	{
		Ref tree = groups[i] != 0 ? entry_at(e, groups[i])->tree : 0;

		nodes[i] = tree != 0 ? node_at(e, tree) : NULL;
		map_prefetch(e, &e->shared->sites, sites[i].key);
	}
	descend(e, sites, nodes, count);
	for (size_t i = 0; i < count; i++)
		if (nodes[i] != NULL)
			prefetch_range(nodes[i], 2 * (size_t) 64);
	for (size_t i = 0; i < count; i++)
		if (is_scannable(nodes[i]))
			node_prefetch_blocks(e, nodes[i]);
	for (size_t i = 0; i < count; i++)
		first_vertex[i + 1] =
			first_vertex[i] +
			(is_scannable(nodes[i])
				 ? list_vertices(e, &sites[i], nodes[i], vertices + first_vertex[i])
				 : 0);
	if (e->shared->options.strategy == DC_INCREMENTAL)
		return;

	size_t near = first_vertex[count];
	size_t all = near;

	for (size_t i = 0; i < near; i++)
		prefetch_edges(e, vertex_at(e, vertices[i]));
	for (size_t i = 0; i < count; i++)
		for (size_t j = first_vertex[i]; j < first_vertex[i + 1]; j++)
			all =
				list_witnessed(e, &sites[i], vertex_at(e, vertices[j]), vertices, all);
	for (size_t i = near; i < all; i++)
	{
		prefetch_edges(e, vertex_at(e, vertices[i]));
		prefetch_range(node_at(e, vertex_at(e, vertices[i])->node), 2 * (size_t) 64);
	}
	climb(e, vertices, all);
}
