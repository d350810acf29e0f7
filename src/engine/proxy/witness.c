/*
 * witness.c
 *	  Finding a touching pair of sites between two vertices.
 *
 * If either vertex has few sites, each of those asks the other vertex.  Between two
 * large cliques that would be too slow, and the paper keeps a maximal matching.  We
 * keep a cursor into each of the two, with the invariant that the sites before the one
 * cursor call for no edge to those before the other.  The search goes on from the
 * cursors, so each site is tried once for each edge, which is the matching's bound
 * without its copies of the sites.
 *
 * Witnesses are otherwise chosen at random.  A wide disk can witness thousands of edges, so
 * it matters that the next one to be removed is unlikely to be that one.
 */
#include "engine/proxy/witness.h"

#include "engine/tree/clique_search.h"

static inline Node *
node_of(const DcEngine *e, Ref vertex)
{
	return node_at(e, vertex_at(e, vertex)->node);
}

static inline uint32_t
tag_at(const DcEngine *e, const Node *node, uint32_t slot)
{
	return key_tag(slot_key(e, node_blocks(e, node), slot));
}

bool
witness_find(DcEngine *e, Ref u, Ref v, uint32_t *at_u, uint32_t *at_v)
{
	const Node *near = node_of(e, u);
	Node *far = node_of(e, v);
	SiteBlock *blocks = node_blocks(e, near);
	Mask mine = blocks_meeting(e, blocks, node_members(e, near, u), &far->extent);
	Mask theirs = NO_SLOTS;
	uint32_t start = engine_random(e, near->count);

	if (mask_any(mine) && far->bvh == 0)
	{
		node_prefetch_blocks(e, far);
		theirs = node_members(e, far, v);
	}
	while (mask_any(mine))
	{
		uint32_t slot = mask_next(mine, start);
		Site site = slot_site(e, blocks, slot);
		uint32_t found =
			far->bvh != 0
				? clique_find_touching(e, far, &site, NULL)
				: slots_pick(e, &(Slots){far, 0,
										 blocks_touching(e, node_blocks(e, far), theirs,
														 &site)});

		mine = mask_minus(mine, mask_of(slot));
		if (found != NO_SLOT)
		{
			*at_u = key_tag(site.key);
			*at_v = tag_at(e, far, found);
			return true;
		}
	}
	return false;
}

/* Tries the sites of the large clique u from its cursor on against the other's. */
static bool
advance_cursor(DcEngine *e, Ref u, HalfEdge *edge)
{
	const Node *near = node_of(e, u);
	Node *far = node_of(e, edge->other);
	SiteBlock *blocks = node_blocks(e, near);

	for (uint32_t slot = edge->cursor; slot < near->used; slot++)
	{
		Site site = slot_site(e, blocks, slot);
		uint32_t found = slot_is_vacant(e, blocks, slot)
							 ? NO_SLOT
							 : clique_find_touching(e, far, &site, NULL);

		if (found != NO_SLOT)
		{
			edge->witness = key_tag(site.key);
			edge_twin(e, edge)->witness = tag_at(e, far, found);
			return true;
		}
		if (slot < MAX_CURSOR)
			edge->cursor = (slot + 1) & MAX_CURSOR;
		engine_poll(e, 10);
	}
	return false;
}

bool
witness_renew(DcEngine *e, Ref u, HalfEdge *edge)
{
	Ref v = edge->other;
	HalfEdge *twin = edge_twin(e, edge);
	bool near_is_large = node_of(e, u)->bvh != 0;
	bool far_is_large = node_of(e, v)->bvh != 0;

	if (near_is_large && far_is_large)
		return advance_cursor(e, u, edge) || advance_cursor(e, v, twin);
	if (near_is_large || (!far_is_large && cover_own_summary(e, v).weight <
											   cover_own_summary(e, u).weight))
		return witness_find(e, v, u, &twin->witness, &edge->witness);
	return witness_find(e, u, v, &edge->witness, &twin->witness);
}

void
witness_rewind(const DcEngine *e, const Node *clique, uint32_t first)
{
	ASSERT(!clique->is_tile && clique->vertices == 1);

	const Vertex *vertex = vertex_at(e, node_only_vertex(e, clique));
	HalfEdge *edges = vertex_edges(e, vertex);

	for (uint32_t i = 0; i < vertex->degree; i++)
		if (edges[i].cursor > first)
			edges[i].cursor = first & MAX_CURSOR;
}
