/*
 * join.c
 *	  Finding the sets that some sites touch, and uniting them.
 *
 * A site asks each clique near it one disk-union query, and scans the tiles near it, so a
 * narrow site costs O(1) for each level.  A wide one must join everything under it.  The paper
 * keeps, for each region, the narrow sites that have not yet been joined, and takes them out
 * as they are.  We note instead, on each subtree that a wide site has searched, what it left
 * behind: either all one set, or a clearing in which all are.  Later ones pass it by if that
 * is enough for them.  A site that spoils a note pays for making it again.
 */
#include "engine/incremental/join.h"

#include "engine/tree/bvh.h"
#include "engine/tree/clique_search.h"
#include "engine/tree/node_update.h"

/*
 * Sites searching the tree for sets to join.  One whose vertex is zero is in none yet.
 */
typedef struct JoinSearch
{
	SiteBlock *blocks; /* NULL if a large clique searches as a whole */
	Box extent;
	Period period; /* of the times that its sites can touch */
	double widest;
	Ref home; /* in a bulk load */
} JoinSearch;

/* Puts one of the searching sites in one set with another element. */
static void
join(DcEngine *e, const JoinSearch *search, uint32_t slot, Ref other)
{
	Ref *vertex = slot_vertex(e, search->blocks, slot);
	Ref root = sets_find(e, other);

	if (*vertex != 0)
	{
		sets_unite(e, sets_find(e, *vertex), root);
		return;
	}
	sets_add(e, root, slot_key(e, search->blocks, slot));
	*vertex = root;
}

/* Of the active sites, those that are not in an element's set. */
static Mask
outside_set(const DcEngine *e, const JoinSearch *search, Mask active, Ref element)
{
	Ref root = sets_find(e, element);
	uint32_t slot;

	for (Mask rest = active; mask_take(&rest, &slot);)
	{
		Ref vertex = *slot_vertex(e, search->blocks, slot);

		if (vertex != 0 && sets_find(e, vertex) == root)
			active = mask_minus(active, mask_of(slot));
	}
	return active;
}

/* The element of any one of a node's sites.  A vacant slot's may have been undone. */
static Ref
any_element(const DcEngine *e, const Node *node)
{
	if (!slot_is_vacant(e, node_blocks(e, node), 0))
		return node_only_vertex(e, node);
	return place_vertex(e, place_of(e, node_whole_summary(e, node).least));
}

/* A site of the clique that touches one of the active sites may well touch the next. */
static void
join_clique(DcEngine *e, const JoinSearch *search, Mask active, Node *node)
{
	Ref element = any_element(e, node);
	uint32_t slot;

	while (mask_take(&active, &slot))
	{
		Site site = slot_site(e, search->blocks, slot);

		if (site.vertex != 0 && sets_find(e, site.vertex) == sets_find(e, element))
			continue;

		uint32_t found = node->bvh != 0 ? clique_find_touching(e, node, &site, NULL)
										: subset_find(e, own_sites(node),
													  &(DiskQuery){.touched = &site});

		if (found == NO_SLOT)
			continue;
		join(e, search, slot, element);
		if (!mask_any(active))
			return;
		site = slot_site(e, node_blocks(e, node), found);

		Mask others = blocks_touching(e, search->blocks, active, &site);

		active = mask_minus(active, others);
		while (mask_take(&others, &slot))
			join(e, search, slot, element);
	}
}

/* Sites with one element, as a clique's are, need not look again at what one of them has joined. */
static void
join_tile(DcEngine *e, const JoinSearch *search, Mask active, const Node *node)
{
	SiteBlock *blocks = node_blocks(e, node);
	Mask unjoined = mask_first(node->count);
	Ref element = 0;
	uint32_t slot;
	uint32_t found;

	while (mask_take(&active, &slot))
	{
		Site site = slot_site(e, search->blocks, slot);

		if (site.vertex == 0 || site.vertex != element)
			unjoined = mask_first(node->count);
		element = site.vertex;

		Mask touching = blocks_touching(e, blocks, unjoined, &site);

		unjoined = mask_minus(unjoined, touching);
		for (Ref joined = 0; mask_take(&touching, &found);)
		{
			if (*slot_vertex(e, blocks, found) == joined)
				continue;
			joined = *slot_vertex(e, blocks, found);
			join(e, search, slot, joined);
		}
		engine_poll(e, 10);
	}
}

/* Whether an element is in the set *root, which it starts if that is zero. */
static bool
agrees(const DcEngine *e, Ref element, Ref *root)
{
	if (*root == 0)
		*root = sets_find(e, element);
	return sets_find(e, element) == *root;
}

static bool
child_agrees(const DcEngine *e, Ref ref, Ref *root)
{
	if (ref == 0)
		return true;

	const Node *node = node_at(e, ref);

	if (!node->is_tile)
		return incremental_node(node)->united != 0 &&
			   agrees(e, incremental_node(node)->united, root);
	for (uint32_t slot = 0; slot < node->count; slot++)
		if (!agrees(e, *slot_vertex(e, node_blocks(e, node), slot), root))
			return false;
	return true;
}

static void
mark_if_united(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);
	Ref root = node->count > 0 ? sets_find(e, any_element(e, node)) : 0;

	if (child_agrees(e, node->child[0], &root) &&
		child_agrees(e, node->child[1], &root) && root != 0)
		sets_mark_united(e, ref, root);
}

/* Joins the search's large clique to a node, whose sites do the asking. */
static void
join_whole_clique(DcEngine *e, const JoinSearch *search, Node *node)
{
	Node *clique = node_at(e, search->home);
	JoinSearch asking = {.blocks = node_blocks(e, node)};
	Ref root = sets_find(e, any_element(e, clique));
	uint32_t slots[2];

	if (node->bvh == 0)
		join_clique(
			e, &asking,
			blocks_meeting(e, asking.blocks, mask_first(node->count), &search->extent),
			clique);
	else if (sets_find(e, any_element(e, node)) != root &&
			 cliques_find_touching(e, clique, node, slots))
		sets_unite(e, root, sets_find(e, any_element(e, node)));
}

/* Of the active sites, those that have to do with a node; all or none, for a whole clique. */
static Mask
narrow_down(DcEngine *e, const JoinSearch *search, Mask active, const Node *node,
			Ref united)
{
	if (search->blocks != NULL && e->geometry.timed)
		active = blocks_during(e, search->blocks, active, node_period(e, node));
	if (search->blocks != NULL)
		return blocks_meeting(e, search->blocks,
							  united != 0 ? outside_set(e, search, active, united)
										  : active,
							  &node->extent);

	const Node *clique = node_at(e, search->home);

	if (united != 0 && sets_find(e, united) == sets_find(e, any_element(e, clique)))
		return NO_SLOTS;
	return subset_find(e, own_sites(clique), &(DiskQuery){.met = &node->extent}) !=
				   NO_SLOT
			   ? active
			   : NO_SLOTS;
}

static void
join_own_sites(DcEngine *e, const JoinSearch *search, Mask active, Node *node)
{
	if (search->blocks == NULL)
		join_whole_clique(e, search, node);
	else if (node->is_tile)
		join_tile(e, search, active, node);
	else
		join_clique(e, search, active, node);
}

/* A bulk load searches from every node, so a pair can be left to the higher one. */
static void
visit_in_bulk(DcEngine *e, const JoinSearch *search, Ref ref, Mask active)
{
	Node *node = node_at(e, ref);
	const Node *home = node_at(e, search->home);
	bool wide =
		!node->is_tile && wide_enough(&e->geometry, search->widest, node->level);
	bool joining =
		node->count > 0 && (node->level < home->level ||
							(node->level == home->level && ref > search->home));

	engine_count_bound(e);
	if (!node_is_during(e, node, search->period))
		return;
	if (wide || joining)
		active = narrow_down(e, search, active, node,
							 wide ? incremental_node(node)->united : 0);
	if (!mask_any(active))
		return;
	if (joining)
		join_own_sites(e, search, active, node);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 &&
			boxes_meet(&node_at(e, node->child[half])->extent, &search->extent))
			visit_in_bulk(e, search, node->child[half], active);
	if (wide && incremental_node(node)->united == 0)
		mark_if_united(e, ref);
}

void
join_node(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);
	JoinSearch search = {.period = node_period(e, node), .home = ref};

	if (node->count == 0)
		return;
	if (node->bvh != 0)
	{
		search.extent = bvh_bounds(e, node)[1].extent;
		search.widest = bvh_bounds(e, node)[1].widest;
	}
	else
	{
		search.blocks = node_blocks(e, node);
		search.extent =
			blocks_extent(e, search.blocks, mask_first(node->count), &search.widest);
	}
	visit_in_bulk(e, &search, entry_at(e, node->group)->tree, mask_first(node->count));
	engine_poll(e, MASK_SLOTS);
}

static inline bool
in_own_set(const DcEngine *e, const JoinSearch *search, Ref element)
{
	Ref own = *slot_vertex(e, search->blocks, 0);

	return own != 0 && element != 0 && sets_find(e, own) == sets_find(e, element);
}

/* The radius of the clearing that a node's own sites leave, but for those in our set. */
static double
own_gap(DcEngine *e, const JoinSearch *search, const Site *site, const Node *node)
{
	Mask others = NO_SLOTS;

	if (node->count == 0 ||
		(!node->is_tile && in_own_set(e, search, any_element(e, node))))
		return INFINITY;
	if (node->bvh != 0)
		return clearing_gap(
			&e->geometry,
			box_square_distance(&bvh_bounds(e, node)[1].centres, site->at),
			bvh_bounds(e, node)[1].widest);
	for (Mask rest = mask_first(node->count); mask_any(rest);)
	{
		Ref vertex = *slot_vertex(e, node_blocks(e, node), mask_lowest(rest));
		Mask members = blocks_of_vertex(e, node_blocks(e, node), node->count, vertex);

		rest = mask_minus(rest, members);
		if (!in_own_set(e, search, vertex))
			others = mask_or(others, members);
	}
	return blocks_least_gap(e, node_blocks(e, node), others, site->at);
}

/*
 * Searches a subtree that the site is wide beside.  Returns the radius of a clearing about
 * the site, in which all of the subtree is in its set.
 */
static double
visit_widely(DcEngine *e, const JoinSearch *search, const Site *site, Ref ref)
{
	const Geometry *g = &e->geometry;
	Node *node = node_at(e, ref);
	IncrementalNode *notes = incremental_node(node);
	double radius = clearing_gap(g, box_square_distance(&node->extent, site->at), 0);

	engine_count_bound(e);
	if (in_own_set(e, search, notes->united))
		return INFINITY;
	if (notes->undos == incremental_state(e)->undos &&
		in_own_set(e, search, notes->cleared))
		radius = notes->clearing.radius == INFINITY
					 ? INFINITY
					 : greater(radius, clearing_shift(g, &notes->clearing,
													  &node->extent, site->at));
	if (clearing_holds(g, radius, site, 0))
		return radius;

	if (node->count > 0)
		join_own_sites(e, search, mask_of(0), node);
	radius = own_gap(e, search, site, node);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			radius = lesser(radius, visit_widely(e, search, site, node->child[half]));

	/* The history could not take a mark off a tile that has been split since. */
	if (radius == INFINITY && !node->is_tile && *slot_vertex(e, search->blocks, 0) != 0)
		sets_mark_united(e, ref, *slot_vertex(e, search->blocks, 0));
	else
		sets_note_clearing(e, node, *slot_vertex(e, search->blocks, 0),
						   (Clearing){{site->at[0], site->at[1], site->at[2]}, radius});
	return radius;
}

/* Nodes of the site's own size come first, since a clearing serves only a site in its set. */
static void
visit(DcEngine *e, const JoinSearch *search, const Site *site, Ref ref)
{
	Node *node = node_at(e, ref);

	engine_count_bound(e);
	if (!node_is_during(e, node, search->period))
		return;
	if (wide_enough(&e->geometry, site->radius, node->level))
	{
		list_push(e, &e->work.stack, ref);
		return;
	}
	if (node->count > 0 && site_meets(&e->geometry, site, &node->extent))
		join_own_sites(e, search, mask_of(0), node);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 &&
			boxes_meet(&node_at(e, node->child[half])->extent, &search->extent))
			visit(e, search, site, node->child[half]);
}

Ref
join_newcomer(DcEngine *e, Ref tree, const Site *site)
{
	LocalBlock local;
	JoinSearch search = {.blocks = local_block(e, &local, site),
						 .extent = site_extent(&e->geometry, site),
						 .period = period_around(&e->geometry, site->time)};
	size_t height = e->work.stack.count;

	visit(e, &search, site, tree);
	while (e->work.stack.count > height)
		visit_widely(e, &search, site, list_pop(&e->work.stack));
	return *slot_vertex(e, search.blocks, 0);
}

void
join_note_arrival(DcEngine *e, Ref ref, const Site *site)
{
	Ref root = sets_find(e, site->vertex);

	for (; ref != 0 && incremental_state(e)->any_notes; ref = node_at(e, ref)->parent)
	{
		IncrementalNode *notes = incremental_node(node_at(e, ref));

		if (notes->united != 0 && sets_find(e, notes->united) != root)
			notes->united = 0;
		if (notes->cleared != 0 && notes->undos == incremental_state(e)->undos &&
			sets_find(e, notes->cleared) != root)
			clearing_exclude(&e->geometry, &notes->clearing, site);
	}
}
