/*
 * link.c
 *	  Finding the proxy graph's edges.
 *
 * Two vertices of different nodes must have an edge if a site of one touches a site
 * of the other, and neither site covers the other's node.  They may have one if any
 * of their sites touch.  Each edge remembers one touching pair, its witnesses, so
 * that removing any other site costs it nothing.
 */
#include "engine/proxy/link.h"

#include "engine/tree/envelope.h"

/* Some sites of one node, searching the tree for vertices to link to. */
typedef struct LinkSearch
{
	Ref home;
	const Node *node;
	SiteBlock *blocks; /* slots count from here */
	Box extent;
	double widest;
	uint32_t cursor; /* for the home end of new edges */

	bool own_level_only; /* the scope is LINK_OWN_LEVEL */
	int level;           /* of the widest */
} LinkSearch;

static inline EdgeEnd
end_at(const DcEngine *e, SiteBlock *blocks, uint32_t slot, uint32_t cursor)
{
	return (EdgeEnd){key_tag(slot_key(e, blocks, slot)), cursor};
}

static void
link_to_large_clique(DcEngine *e, const LinkSearch *search, Mask active, Node *clique)
{
	Ref v = node_only_vertex(e, clique);
	CoverTarget home = node_target(e, search->node);
	Ref linked = 0;
	uint32_t slot;

	while (mask_take(&active, &slot))
	{
		Site site = slot_site(e, search->blocks, slot);

		if (site.vertex == linked || adjacency_find(e, site.vertex, v) != NULL)
		{
			linked = site.vertex;
			continue;
		}

		uint32_t found = envelope_find_touching(e, clique, &site, &home);

		if (found != NO_SLOT)
			vertex_link(e, site.vertex, v,
						end_at(e, search->blocks, slot, search->cursor),
						end_at(e, node_blocks(e, clique), found, clique->used));
	}
}

/*
 * Links the site in one of the search's slots to the sites of another node that it
 * touches.  Returns whether it now has an edge to any of them.
 */
static bool
link_site(DcEngine *e, const LinkSearch *search, uint32_t slot, const Node *other)
{
	SiteBlock *blocks = node_blocks(e, other);
	Site site = slot_site(e, search->blocks, slot);
	Ref u = *slot_vertex(e, search->blocks, slot);
	Mask touching = blocks_touching(e, blocks, mask_first(other->count), &site);
	Ref linked = 0;
	uint32_t found;

	while (mask_take(&touching, &found))
	{
		Ref v = *slot_vertex(e, blocks, found);

		if (v == linked)
			continue;
		if (adjacency_find(e, u, v) == NULL)
		{
			Site neighbor = slot_site(e, blocks, found);

			if (site_covers_node(e, &neighbor, search->node))
				continue;
			vertex_link(e, u, v, end_at(e, search->blocks, slot, search->cursor),
						end_at(e, blocks, found, 0));
		}
		linked = v;
		if (other->vertices == 1)
			break;
	}
	return linked != 0;
}

static void
link_to_node(DcEngine *e, const LinkSearch *search, Mask active, Node *other)
{
	Ref done = 0; /* has its edge to the other node's only vertex */
	uint32_t slot;

	if (other->bvh != 0)
	{
		link_to_large_clique(e, search, active, other);
		return;
	}
	node_prefetch_blocks(e, other);
	while (mask_take(&active, &slot))
	{
		Ref u = *slot_vertex(e, search->blocks, slot);

		if (u == done)
			continue;
		if (other->vertices > 1)
			link_site(e, search, slot, other);
		else if (adjacency_find(e, u, node_only_vertex(e, other)) != NULL ||
				 link_site(e, search, slot, other))
			done = u;
		engine_poll(e, 5);
	}
}

/* Claims the node for any of the active sites that cover it, and returns the rest. */
static Mask
claim_if_covered(DcEngine *e, const LinkSearch *search, Mask active, Ref ref)
{
	CoverTarget target = node_target(e, node_at(e, ref));
	Mask rest = active;
	uint32_t slot;

	while (search->widest > target.beyond && mask_take(&rest, &slot))
	{
		Site site = slot_site(e, search->blocks, slot);

		if (site_covers(&e->geometry, &site, &target))
		{
			cover_claim(e, ref, *slot_vertex(e, search->blocks, slot), site.key);
			active = mask_minus(active, mask_of(slot));
		}
	}
	return active;
}

/* Of the active sites, those of no higher level than this. */
static Mask
within_level(const DcEngine *e, const LinkSearch *search, Mask active, int level)
{
	uint32_t slot;

	for (Mask rest = active; mask_take(&rest, &slot);)
		if (grid_site_level(&e->geometry, slot_site(e, search->blocks, slot).radius) >
			level)
			active = mask_minus(active, mask_of(slot));
	return active;
}

static bool
may_link(const DcEngine *e, const LinkSearch *search, Ref ref)
{
	const Node *node = node_at(e, ref);

	/* A bulk load searches from every node, so each pair can be left to one of them. */
	if (node->vertices == 0 || ref == search->home ||
		(e->shared->phase == PHASE_LOADING && ref < search->home))
		return false;
	return !search->own_level_only ||
		   (!proxy_node(node)->dormant &&
			(node->is_tile || node->level <= search->node->level));
}

static void
visit(DcEngine *e, const LinkSearch *search, Ref ref, Mask active)
{
	Node *node = node_at(e, ref);
	bool wider = search->own_level_only
					 ? search->level > node->level
					 : wide_enough(&e->geometry, search->widest, node->level);
	bool linking = may_link(e, search, ref);

	if (wider || linking)
		active = blocks_meeting(e, search->blocks, active, &node->extent);
	if (wider)
		active = search->own_level_only ? within_level(e, search, active, node->level)
										: claim_if_covered(e, search, active, ref);
	if (!mask_any(active))
		return;
	if (linking)
		link_to_node(e, search, active, node);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 &&
			boxes_meet(&node_at(e, node->child[half])->extent, &search->extent))
			visit(e, search, node->child[half], active);
}

static void
search_tree(DcEngine *e, Ref ref, uint32_t first, Mask slots, uint32_t cursor,
			LinkScope scope)
{
	const Node *node = node_at(e, ref);
	LinkSearch search = {.home = ref,
						 .node = node,
						 .blocks = block_of(e, node_blocks(e, node), first),
						 .cursor = cursor,
						 .own_level_only = scope == LINK_OWN_LEVEL};

	search.extent = blocks_extent(e, search.blocks, slots, &search.widest);
	if (search.own_level_only)
		search.level = grid_site_level(&e->geometry, search.widest);
	visit(e, &search, entry_at(e, node->group)->tree, slots);
}

void
link_newcomer(DcEngine *e, Ref ref, uint32_t slot, LinkScope scope)
{
	/* Where there was no edge, none of the sites before it called for one. */
	search_tree(e, ref, slot - slot % BLOCK_SLOTS, mask_of(slot % BLOCK_SLOTS),
				node_at(e, ref)->bvh != 0 ? slot : 0, scope);
}

void
link_slots(DcEngine *e, Ref ref, Mask slots, LinkScope scope)
{
	search_tree(e, ref, 0, slots, 0, scope);
}

void
link_node(DcEngine *e, Ref ref, LinkScope scope)
{
	const Node *node = node_at(e, ref);

	for (uint32_t first = 0; first < node->used; first += MASK_SLOTS)
	{
		search_tree(e, ref, first, node_window(e, node, first), 0, scope);
		engine_poll(e, MASK_SLOTS);
	}
}
