/*
 * link.c
 *	  Finding the proxy graph's edges.
 *
 * Two vertices of different nodes must have an edge if a site of one touches a site
 * of the other, neither site covers the other's node, neither node is dormant, and
 * neither vertex is sheltered.  They may have one if any of their sites touch.  Each edge remembers one touching pair, its witnesses, so
 * that removing any other site costs it nothing.
 */
#include "engine/proxy/link.h"

#include "engine/proxy/shade.h"
#include "engine/tree/bvh.h"
#include "engine/tree/clique_search.h"
#include "engine/tree/tree.h"

/* Some sites of one node, searching the tree for vertices to link to. */
typedef struct LinkSearch
{
	Ref home;
	const Node *node;
	SiteBlock
		*blocks; /* slots count from here; NULL if a large clique searches as a whole */
	Box extent;
	Period period; /* of the times that its sites can touch */
	double widest;
	uint32_t
		start; /* the slot to try first, so that witnesses are spread over a clique */
	uint32_t cursor; /* for the home end of new edges */

	bool own_level_only; /* the scope is LINK_OWN_LEVEL */
	int level;           /* of the widest */
} LinkSearch;

static inline EdgeEnd
end_at(const DcEngine *e, SiteBlock *blocks, uint32_t slot, uint32_t cursor)
{
	return (EdgeEnd){key_tag(slot_key(e, blocks, slot)), cursor};
}

static inline bool
is_spared(const DcEngine *e, Ref vertex)
{
	return shelter_spares(e, vertex, is_sheltered(e, vertex));
}

static inline bool
is_spared_from(const DcEngine *e, const Site *site, const Node *node)
{
	return shelter_spares(e, site->vertex, is_sheltered_from(e, site, node));
}

/* Adds an edge for a site of the search and one that it touches. */
static void
link_sites(DcEngine *e, const LinkSearch *search, const Site *site, const Site *other,
		   uint32_t other_cursor)
{
	vertex_link(e, site->vertex, other->vertex,
				(EdgeEnd){key_tag(site->key), search->cursor},
				(EdgeEnd){key_tag(other->key), other_cursor});
	if (search->own_level_only)
		return;
	if (site_covers_site(e, site, other))
		shelter_offer(e, other->vertex, site);
	else if (site_covers_site(e, other, site))
		shelter_offer(e, site->vertex, other);
}

static void
link_to_large_clique(DcEngine *e, const LinkSearch *search, Mask active, Node *clique)
{
	Ref v = node_only_vertex(e, clique);
	CoverTarget home =
		e->geometry.timed ? (CoverTarget){0} : node_target(e, search->node);
	Ref linked = 0;
	uint32_t slot;

	while (mask_take(&active, &slot))
	{
		Site site = slot_site(e, search->blocks, slot);

		if (is_spared_from(e, &site, clique))
			continue;
		if (site.vertex == linked || adjacency_find(e, site.vertex, v) != NULL)
		{
			linked = site.vertex;
			continue;
		}

		uint32_t found = clique_find_touching(e, clique, &site, &home);

		if (found == NO_SLOT)
			continue;

		Site other = slot_site(e, node_blocks(e, clique), found);

		link_sites(e, search, &site, &other, clique->used);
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
	Ref u = site.vertex;
	Mask touching = blocks_touching(e, blocks, mask_first(other->count), &site);
	uint32_t start = other->is_tile ? 0 : engine_random(e, other->count);
	Ref linked = 0;

	while (mask_any(touching) && !is_spared_from(e, &site, other))
	{
		uint32_t found = mask_next(touching, start);
		Ref v = *slot_vertex(e, blocks, found);

		touching = mask_minus(touching, mask_of(found));
		if (v == linked || is_spared(e, v))
			continue;
		if (adjacency_find(e, u, v) == NULL)
		{
			Site neighbor = slot_site(e, blocks, found);

			if (site_covers_node(e, &neighbor, search->node) ||
				is_spared_from(e, &neighbor, search->node))
				continue;
			link_sites(e, search, &site, &neighbor, 0);

			/* Meeting it again would count as having been spared. */
			if (shelter_of(e, v) != 0)
				touching = mask_minus(touching, node_members(e, other, v));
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

	if (other->bvh != 0)
	{
		link_to_large_clique(e, search, active, other);
		return;
	}
	node_prefetch_blocks(e, other);
	while (mask_any(active))
	{
		uint32_t slot = mask_next(active, search->start);
		Ref u = *slot_vertex(e, search->blocks, slot);

		active = mask_minus(active, mask_of(slot));
		if (u == done || is_spared(e, u))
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
	return !node->dormant && (!search->own_level_only || node->is_tile ||
							  node->level <= search->node->level);
}

/* Links the search's large clique to a node, whose sites do the asking. */
static void
link_whole_clique(DcEngine *e, const LinkSearch *search, Ref ref)
{
	Node *clique = node_at(e, search->home);
	Node *node = node_at(e, ref);
	LinkSearch asking = {.home = ref, .node = node, .blocks = node_blocks(e, node)};
	Ref u = node_only_vertex(e, clique);
	uint32_t slots[2];

	if (node->bvh == 0)
		link_to_large_clique(
			e, &asking,
			blocks_meeting(e, asking.blocks, mask_first(node->count), &search->extent),
			clique);
	else if (adjacency_find(e, u, node_only_vertex(e, node)) == NULL &&
			 cliques_find_touching(e, clique, node, slots))
		vertex_link(e, u, node_only_vertex(e, node),
					end_at(e, node_blocks(e, clique), slots[0], 0),
					end_at(e, asking.blocks, slots[1], 0));
}

/* Of the active sites, those that have to do with a node; all or none, for a whole clique. */
static Mask
narrow_down(DcEngine *e, const LinkSearch *search, Mask active, Ref ref, bool wider)
{
	const Node *node = node_at(e, ref);

	if (search->blocks != NULL)
	{
		if (e->geometry.timed)
			active = blocks_during(e, search->blocks, active, node_period(e, node));
		active = blocks_meeting(e, search->blocks, active, &node->extent);
		if (!wider)
			return active;
		return search->own_level_only ? within_level(e, search, active, node->level)
									  : claim_if_covered(e, search, active, ref);
	}
	if ((wider && search->own_level_only) ||
		subset_find(e, own_sites(search->node), &(DiskQuery){.met = &node->extent}) ==
			NO_SLOT)
		return NO_SLOTS;
	if (!wider)
		return active;

	CoverTarget target = node_target(e, node);
	uint32_t slot =
		subset_find(e, own_sites(search->node), &(DiskQuery){.covered = &target});

	if (slot == NO_SLOT)
		return active;
	cover_claim(e, ref, node_only_vertex(e, search->node),
				slot_key(e, node_blocks(e, search->node), slot));
	return NO_SLOTS;
}

static void
visit(DcEngine *e, const LinkSearch *search, Ref ref, Mask active, bool shaded)
{
	Node *node = node_at(e, ref);
	bool wider = search->own_level_only
					 ? search->level > node->level
					 : wide_enough(&e->geometry, search->widest, node->level);
	bool linking = may_link(e, search, ref);

	engine_count_bound(e);
	if (node->all_dormant || !node_is_during(e, node, search->period))
		return;
	if (wider || linking)
		active = narrow_down(e, search, active, ref, wider);
	if (!mask_any(active))
		return;
	shaded |= e->proxy->claims > 0 && proxy_node(node)->cover != 0;
	if (linking && wider && shaded && node->bvh == 0)
		shade_put_to_sleep(e, ref);
	else if (linking && search->blocks == NULL)
		link_whole_clique(e, search, ref);
	else if (linking)
		link_to_node(e, search, active, node);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 &&
			boxes_meet(&node_at(e, node->child[half])->extent, &search->extent))
			visit(e, search, node->child[half], active, shaded);
	if (wider && shaded)
		shade_note_dormant(e, node);
}

static void
run_search(DcEngine *e, LinkSearch *search, Mask slots)
{
	if (search->own_level_only)
		search->level = grid_site_level(&e->geometry, search->widest);
	if (!search->node->is_tile)
		search->start = engine_random(
			e, search->node->count < MASK_SLOTS ? search->node->count : MASK_SLOTS);
	visit(e, search, tree_enclosing(e, search->home, &search->extent, search->period),
		  slots, false);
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
	search.period = blocks_period(e, search.blocks, slots);
	run_search(e, &search, slots);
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

/* The slots whose vertices are not sheltered, of a node that is no large clique. */
static Mask
exposed_slots(const DcEngine *e, const Node *node)
{
	Mask exposed = mask_first(node->count);

	for (uint32_t slot = 0; slot < node->count && e->proxy->sheltered > 0; slot++)
		if (is_spared(e, *slot_vertex(e, node_blocks(e, node), slot)))
			exposed = mask_minus(exposed, mask_of(slot));
	return exposed;
}

/* The sites of a large clique would each find the same edges, so it searches as a whole. */
void
link_node(DcEngine *e, Ref ref, LinkScope scope)
{
	const Node *node = node_at(e, ref);
	Mask exposed = node->bvh == 0 ? exposed_slots(e, node) : NO_SLOTS;

	if (node->bvh != 0)
		run_search(e,
				   &(LinkSearch){.home = ref,
								 .node = node,
								 .extent = bvh_bounds(e, node)[1].extent,
								 .period = node_period(e, node),
								 .widest = bvh_bounds(e, node)[1].widest,
								 .own_level_only = scope == LINK_OWN_LEVEL},
				   mask_of(0));
	else if (mask_any(exposed))
		search_tree(e, ref, 0, exposed, 0, scope);
	engine_poll(e, MASK_SLOTS);
}
