/*
 * cover.c
 *	  Components of the proxy graph that hang on wider disks.
 *
 * A wide disk has no edges to the nodes that it covers, so it costs its rim and not
 * its area.  The price is that a true component may be several components of the
 * proxy graph.  All its uncovered sites are in one of them, its main part.  Call the
 * vertex in a component's highest node its anchor: the main part's anchor is never
 * covered, and the others' always are.  So each other part "hangs" on a disk that
 * covers its anchor, which lives in a higher node still.
 *
 * A node that a site covers is claimed by some vertex that covers it, or lies below one
 * that is.  A node's tally sums the components anchored in it or below, short of any node that is
 * claimed itself.  The vertex carries its claims' tallies on top of its own sites, so
 * a main part's root knows the whole component's size and smallest key.
 *
 * Tallies are computed only when a claim needs them.  A change marks those above it
 * stale, stopping at the first that already is, so a table with no wide disks pays
 * nothing.
 */
#include "engine/proxy/cover.h"

#include "engine/tree/disk_search.h"

static inline Summary
tally_summary(Tally tally)
{
	return (Summary){tally.least, tally.weight};
}

static void
tally_include(const DcEngine *e, Tally *tally, Summary summary, uint32_t components)
{
	Summary sum = tally_summary(*tally);

	summary_include(e, &sum, summary);
	*tally = (Tally){sum.least, sum.weight, tally->components + components};
}

static void
unsettle(DcEngine *e, Ref ref)
{
	ProxyNode *node = proxy_at(e, ref);

	if (node->unsettled != 0)
		return;
	list_push(e, &e->proxy_work->unsettled, ref);
	node->unsettled = (uint32_t) e->proxy_work->unsettled.count;
}

void
cover_outdate(DcEngine *e, Ref ref)
{
	while (ref != 0 && proxy_at(e, ref)->tally_is_fresh)
	{
		ProxyNode *node = proxy_at(e, ref);

		node->tally_is_fresh = false;
		e->proxy->fresh_tallies--;
		if (node->cover != 0)
		{
			unsettle(e, ref);
			return;
		}
		ref = node_at(e, ref)->parent;
	}
}

Summary
cover_total_summary(const DcEngine *e, Ref vertex)
{
	Summary summary = cover_own_summary(e, vertex);

	for (Ref ref = cover_first_claim(e, vertex); ref != 0;
		 ref = proxy_at(e, ref)->next_claim)
		summary_include(e, &summary, tally_summary(proxy_at(e, ref)->tally));
	return summary;
}

/* One part of what a vertex carries, its own sites or a tally, has changed. */
static void
update_carried(DcEngine *e, Ref vertex, Summary before, Summary after)
{
	Summary summary = cluster_summary(cluster_at(e, vertex));

	if (summaries_equal(before, after))
		return;

	/* With no claimant, cover_total_summary() would only read the old summary back. */
	if (before.weight == summary.weight)
		summary = after;
	else if (before.weight > 0 && before.least == summary.least &&
			 (after.weight == 0 || after.least != before.least))
		summary = cover_total_summary(e, vertex);
	else
	{
		summary_include(e, &summary, after);
		summary.weight -= before.weight;
	}
	cover_outdate_component(e, vertex);
	forest_set_summary(e, vertex, summary);
}

void
cover_set_own_summary(DcEngine *e, Ref vertex, Summary summary)
{
	Claimant *claimant = claimant_of(e, vertex);
	Summary before = cover_own_summary(e, vertex);

	if (claimant != NULL)
		*claimant = (Claimant){summary.least, summary.weight, claimant->first_claim};
	update_carried(e, vertex, before, summary);
}

/* Some of a vertex's claims have ended, whose tallies came to this. */
static void
drop_carried(DcEngine *e, Ref vertex, Summary lost)
{
	Ref *claimant = &vertex_at(e, vertex)->claimant;

	update_carried(e, vertex, lost, (Summary){0, 0});
	if (*claimant != 0 && cover_first_claim(e, vertex) == 0)
	{
		arena_free(e, *claimant, sizeof(Claimant));
		*claimant = 0;
	}
}

static void
list_claim(DcEngine *e, Ref ref, Ref vertex)
{
	ProxyNode *node = proxy_at(e, ref);
	Summary own = cover_own_summary(e, vertex);
	Ref next = cover_first_claim(e, vertex);

	if (next != 0)
		proxy_at(e, next)->previous_claim = ref;
	else
		vertex_at(e, vertex)->claimant = arena_alloc(e, sizeof(Claimant));
	*claimant_of(e, vertex) = (Claimant){own.least, own.weight, ref};
	node->cover = vertex;
	node->previous_claim = 0;
	node->next_claim = next;
}

void
cover_claim(DcEngine *e, Ref ref, Ref vertex, Key witness)
{
	ProxyNode *node = proxy_at(e, ref);

	ASSERT(node_at(e, vertex_at(e, vertex)->node)->level > node_at(e, ref)->level);
	if (node->cover != 0)
		return;
	cover_outdate(e, node_at(e, ref)->parent);
	list_claim(e, ref, vertex);
	node->cover_witness = key_tag(witness);
	e->proxy->claims++;
	if (!node->tally_is_fresh)
	{
		/* A claimed node's tally is always what its vertex carries for it. */
		node->tally = (Tally){0, 0, 0};
		unsettle(e, ref);
	}
	e->proxy->hung_components += node->tally.components;
	update_carried(e, vertex, (Summary){0, 0}, tally_summary(node->tally));
}

void
cover_owe(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);

	proxy_node(node)->owed = true;
	while (proxy_node(node)->cover == 0)
	{
		if (node->parent == 0)
		{
			list_push(e, &e->proxy_work->owed, node->group);
			return;
		}
		node = node_at(e, node->parent);
		if (proxy_node(node)->owed)
			return;
		proxy_node(node)->owed = true;
	}
}

/* Ends a claim.  The caller must then call drop_carried() on its vertex. */
static void
unclaim(DcEngine *e, Ref ref)
{
	ProxyNode *node = proxy_at(e, ref);

	ASSERT(node->cover != 0);
	if (node->previous_claim != 0)
		proxy_at(e, node->previous_claim)->next_claim = node->next_claim;
	else
		claimant_of(e, node->cover)->first_claim = node->next_claim;
	if (node->next_claim != 0)
		proxy_at(e, node->next_claim)->previous_claim = node->previous_claim;
	if (node->unsettled != 0)
		e->proxy_work->unsettled.items[node->unsettled - 1] = 0;
	node->unsettled = 0;
	node->cover = 0;
	e->proxy->claims--;
	e->proxy->hung_components -= node->tally.components;
	cover_outdate(e, node_at(e, ref)->parent);
}

void
cover_release(DcEngine *e, Ref vertex, const Departed *departed)
{
	Summary lost = {0, 0};
	Ref next;

	for (Ref ref = cover_first_claim(e, vertex); ref != 0; ref = next)
	{
		const ProxyNode *node = proxy_at(e, ref);

		next = node->next_claim;
		engine_count_bound(e);
		if (!has_departed(departed, node->cover_witness))
			continue;
		summary_include(e, &lost, tally_summary(node->tally));
		unclaim(e, ref);
		cover_owe(e, ref);
	}
	drop_carried(e, vertex, lost);
}

void
cover_transfer(DcEngine *e, Ref from, Ref to)
{
	Claimant *giver = claimant_of(e, from);
	Summary moved = {0, 0};

	while (giver != NULL && giver->first_claim != 0)
	{
		Ref ref = giver->first_claim;

		giver->first_claim = proxy_at(e, ref)->next_claim;
		summary_include(e, &moved, tally_summary(proxy_at(e, ref)->tally));
		list_claim(e, ref, to);
	}
	drop_carried(e, from, moved);
	update_carried(e, to, (Summary){0, 0}, moved);
}

void
cover_forget(DcEngine *e, Ref ref)
{
	const ProxyNode *node = proxy_at(e, ref);
	Ref vertex = node->cover;

	cover_outdate(e, ref);
	if (vertex == 0)
		return;
	unclaim(e, ref);
	drop_carried(e, vertex, tally_summary(node->tally));
}

/* Looks in a subtree for a site that covers a node of this level. */
static bool
seek(DcEngine *e, Ref from, int level, const CoverTarget *target, Site *site)
{
	if (from == 0)
		return false;

	const Node *node = node_at(e, from);

	engine_count_bound(e);
	if (node->level <= level || !box_contains(&node->extent, &target->box))
		return false;

	uint32_t slot = node->count > 0 ? subset_find(e, own_sites(node),
												  &(DiskQuery){.covered = target})
									: NO_SLOT;

	if (slot != NO_SLOT)
		*site = slot_site(e, node_blocks(e, node), slot);
	return slot != NO_SLOT || seek(e, node->child[0], level, target, site) ||
		   seek(e, node->child[1], level, target, site);
}

bool
cover_find(DcEngine *e, const Node *node, Site *site)
{
	if (!cover_is_possible(e, node))
		return false;

	CoverTarget target = node_target(e, node);

	return target.beyond < e->tree->widest &&
		   seek(e, entry_at(e, node->group)->tree, node->level, &target, site);
}

bool
cover_seek(DcEngine *e, Ref ref)
{
	Site site;

	if (proxy_at(e, ref)->cover == 0 && cover_find(e, node_at(e, ref), &site))
		cover_claim(e, ref, site.vertex, site.key);
	return proxy_at(e, ref)->cover != 0;
}

uint32_t
cover_anchored_roots(const DcEngine *e, const Node *node, Ref *roots)
{
	uint32_t vertices = node_list_vertices(e, node, roots);
	uint32_t count = 0;

	for (uint32_t i = 0; i < vertices; i++)
	{
		Ref ref = roots[i];

		while (cluster_at(e, ref)->anchor == roots[i] &&
			   cluster_at(e, ref)->parent != 0)
			ref = cluster_at(e, ref)->parent;
		if (cluster_at(e, ref)->anchor == roots[i])
			roots[count++] = ref;
	}
	return count;
}

Tally
cover_count(const DcEngine *e, const Node *node)
{
	Ref roots[TILE_SLOTS];
	uint32_t count = cover_anchored_roots(e, node, roots);
	Tally tally = {0, 0, 0};

	for (uint32_t i = 0; i < count; i++)
		tally_include(e, &tally, cluster_summary(cluster_at(e, roots[i])), 1);
	for (int half = 0; half < 2; half++)
	{
		const Node *child = node->child[half] ? node_at(e, node->child[half]) : NULL;

		if (child != NULL && proxy_node(child)->cover == 0)
			tally_include(e, &tally, tally_summary(proxy_node(child)->tally),
						  proxy_node(child)->tally.components);
	}
	return tally;
}

static void
freshen(DcEngine *e, Node *node)
{
	ASSERT(!proxy_node(node)->tally_is_fresh);
	for (int half = 0; half < 2; half++)
	{
		Node *child = node->child[half] ? node_at(e, node->child[half]) : NULL;

		if (child != NULL && proxy_node(child)->cover == 0 &&
			!proxy_node(child)->tally_is_fresh)
			freshen(e, child);
	}
	proxy_node(node)->tally = cover_count(e, node);
	proxy_node(node)->tally_is_fresh = true;
	e->proxy->fresh_tallies++;
	e->counts->bounds += 1U + node->vertices;
	engine_poll(e, 50);
}

/* A new tally can unsettle only nodes of higher levels, so this ends. */
void
cover_settle(DcEngine *e)
{
	RefList *list = &e->proxy_work->unsettled;

	for (size_t i = 0; i < list->count; i++)
	{
		if (list->items[i] == 0)
			continue;

		Ref ref = list->items[i];
		ProxyNode *node = proxy_at(e, ref);
		Tally old = node->tally;

		node->unsettled = 0;
		freshen(e, node_at(e, ref));
		e->proxy->hung_components += node->tally.components;
		e->proxy->hung_components -= old.components;
		update_carried(e, node->cover, tally_summary(old), tally_summary(node->tally));
	}
	list->count = 0;
}

Ref
cover_main_root(const DcEngine *e, Ref vertex)
{
	ASSERT(e->proxy_work->unsettled.count == 0);
	for (;;)
	{
		Ref root = forest_root(e, vertex);

		if (e->proxy->hung_components == 0)
			return root;

		const Node *node = node_at(e, vertex_at(e, cluster_at(e, root)->anchor)->node);

		/* Between a claim and the anchors that it counts, every tally is fresh. */
		while (proxy_node(node)->cover == 0 && proxy_node(node)->tally_is_fresh &&
			   node->parent != 0)
			node = node_at(e, node->parent);
		if (proxy_node(node)->cover == 0)
			return root;
		vertex = proxy_node(node)->cover;
	}
}
