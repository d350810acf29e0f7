/*
 * graph_prefetch.c
 *	  Fetching into the cache the edges and clusters that a few changes will read.
 *
 * Nothing here affects any result.
 */
#include <string.h>

#include "engine/proxy/proxy.h"

#define PREFETCH_EDGES 24
#define MAX_CLIMBS ((size_t) 2 * PREFETCH_NODES * PREFETCH_VERTICES)

/* Adds the far ends of the edges that a site witnesses; returns the new count. */
static size_t
list_witnessed(const DcEngine *e, Key key, const Vertex *vertex, Ref *vertices,
			   size_t count)
{
	const HalfEdge *edges = vertex_edges(e, vertex);

	for (uint32_t i = 0; i < vertex->degree && i < PREFETCH_EDGES && count < MAX_CLIMBS;
		 i++)
	{
		if (edges[i].witness != key_tag(key))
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
			Ref parent = refs[i] != 0 ? cluster_at(e, refs[i])->parent : 0;

			if (parent == 0)
				continue;
			refs[kept++] = parent;
			__builtin_prefetch(cluster_at(e, parent));
		}
		count = kept;
	}
}

void
proxy_prefetch(const DcEngine *e, const TouchedVertices *touched)
{
	Ref vertices[MAX_CLIMBS];
	size_t near = touched->count;
	size_t all = near;

	memcpy(vertices, touched->vertices, sizeof(touched->vertices));
	for (size_t i = 0; i < near; i++)
		prefetch_edges(e, vertex_at(e, vertices[i]));
	for (size_t i = 0; i < near; i++)
		all = list_witnessed(e, touched->keys[i], vertex_at(e, vertices[i]), vertices,
							 all);
	for (size_t i = near; i < all; i++)
	{
		prefetch_edges(e, vertex_at(e, vertices[i]));
		prefetch_range(node_at(e, vertex_at(e, vertices[i])->node), 2 * CACHE_LINE);
	}
	for (size_t i = 0; i < near; i++)
		if (!touched->reweighed[i])
			vertices[i] = 0;
	climb(e, vertices, all);
}
