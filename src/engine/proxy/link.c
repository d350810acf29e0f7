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

/* Some sites of one node, on their way through the tree. */
typedef struct Probe
{
	Ref home;
	const Node *node;
	Pack *packs; /* slots count from here */
	Box extent;
	double widest;
	uint32_t cursor; /* for the home end of new edges */

	/* Where there are regions, they link each site to the nodes of lower level. */
	bool has_regions;
	int level; /* of the widest */
} Probe;

static inline EdgeEnd
end_at(const DcEngine *e, Pack *packs, uint32_t slot, uint32_t cursor)
{
	return (EdgeEnd){key_tag(slot_key(e, packs, slot)), cursor};
}

static void
link_to_crowd(DcEngine *e, const Probe *probe, Mask active, Node *crowd)
{
	Ref v = node_only_vertex(e, crowd);
	Target home = node_target(e, probe->node);
	Ref linked = 0;
	uint32_t slot;

	while (mask_take(&active, &slot))
	{
		Site site = slot_site(e, probe->packs, slot);

		if (site.vertex == linked || graph_find_edge(e, site.vertex, v) != NULL)
		{
			linked = site.vertex;
			continue;
		}

		uint32_t found = envelope_find_touching(e, crowd, &site, &home);

		if (found != NO_SLOT)
			vertex_link(e, site.vertex, v, end_at(e, probe->packs, slot, probe->cursor),
						end_at(e, node_packs(e, crowd), found, crowd->used));
	}
}

/*
 * Links the site in one of the probe's slots to the sites of another node that it
 * touches.  Returns whether it now has an edge to any of them.
 */
static bool
link_site(DcEngine *e, const Probe *probe, uint32_t slot, const Node *other)
{
	Pack *packs = node_packs(e, other);
	Site site = slot_site(e, probe->packs, slot);
	Ref u = *slot_vertex(e, probe->packs, slot);
	Mask touching = packs_touching(e, packs, mask_first(other->count), &site);
	Ref linked = 0;
	uint32_t found;

	while (mask_take(&touching, &found))
	{
		Ref v = *slot_vertex(e, packs, found);

		if (v == linked)
			continue;
		if (graph_find_edge(e, u, v) == NULL)
		{
			Site neighbor = slot_site(e, packs, found);

			if (site_covers_node(e, &neighbor, probe->node))
				continue;
			vertex_link(e, u, v, end_at(e, probe->packs, slot, probe->cursor),
						end_at(e, packs, found, 0));
		}
		linked = v;
		if (other->vertices == 1)
			break;
	}
	return linked != 0;
}

static void
link_to_node(DcEngine *e, const Probe *probe, Mask active, Node *other)
{
	Ref done = 0; /* has its edge to the other node's only vertex */
	uint32_t slot;

	if (other->crowd != 0)
	{
		link_to_crowd(e, probe, active, other);
		return;
	}
	node_prefetch_packs(e, other);
	while (mask_take(&active, &slot))
	{
		Ref u = *slot_vertex(e, probe->packs, slot);

		if (u == done)
			continue;
		if (other->vertices > 1)
			link_site(e, probe, slot, other);
		else if (graph_find_edge(e, u, node_only_vertex(e, other)) != NULL ||
				 link_site(e, probe, slot, other))
			done = u;
		engine_poll(e, 5);
	}
}

/* Claims the node for any of the active sites that cover it, and returns the rest. */
static Mask
claim_if_covered(DcEngine *e, const Probe *probe, Mask active, Ref ref)
{
	Target target = node_target(e, node_at(e, ref));
	Mask rest = active;
	uint32_t slot;

	while (probe->widest > target.beyond && mask_take(&rest, &slot))
	{
		Site site = slot_site(e, probe->packs, slot);

		if (site_covers(&e->geometry, &site, &target))
		{
			cover_claim(e, ref, *slot_vertex(e, probe->packs, slot), site.key);
			active = mask_minus(active, mask_of(slot));
		}
	}
	return active;
}

/* Of the active sites, those of no higher level than this. */
static Mask
within_level(const DcEngine *e, const Probe *probe, Mask active, int level)
{
	uint32_t slot;

	for (Mask rest = active; mask_take(&rest, &slot);)
		if (grid_site_level(&e->geometry, slot_site(e, probe->packs, slot).radius) >
			level)
			active = mask_minus(active, mask_of(slot));
	return active;
}

static bool
may_link(const DcEngine *e, const Probe *probe, Ref ref)
{
	const Node *node = node_at(e, ref);

	/* A bulk load probes from every node, so each pair can be left to one of them. */
	if (node->vertices == 0 || ref == probe->home ||
		(e->shared->phase == PHASE_LOADING && ref < probe->home))
		return false;
	return !probe->has_regions ||
		   (node->dormant == 0 && (node->is_tile || node->level <= probe->node->level));
}

static void
visit(DcEngine *e, const Probe *probe, Ref ref, Mask active)
{
	Node *node = node_at(e, ref);
	bool wider = probe->has_regions
					 ? probe->level > node->level
					 : wide_enough(&e->geometry, probe->widest, node->level);
	bool linking = may_link(e, probe, ref);

	if (wider || linking)
		active = packs_meeting(e, probe->packs, active, &node->extent);
	if (wider)
		active = probe->has_regions ? within_level(e, probe, active, node->level)
									: claim_if_covered(e, probe, active, ref);
	if (!mask_any(active))
		return;
	if (linking)
		link_to_node(e, probe, active, node);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 &&
			boxes_meet(&node_at(e, node->child[half])->extent, &probe->extent))
			visit(e, probe, node->child[half], active);
}

static void
send_probe(DcEngine *e, Ref ref, uint32_t first, Mask slots, uint32_t cursor)
{
	const Node *node = node_at(e, ref);
	Probe probe = {.home = ref,
				   .node = node,
				   .packs = pack_of(e, node_packs(e, node), first),
				   .cursor = cursor,
				   .has_regions = e->shared->options.strategy == DC_DECREMENTAL};

	probe.extent = packs_extent(e, probe.packs, slots, &probe.widest);
	if (probe.has_regions)
		probe.level = grid_site_level(&e->geometry, probe.widest);
	visit(e, &probe, entry_at(e, node->group)->tree, slots);
}

void
link_newcomer(DcEngine *e, Ref ref, uint32_t slot)
{
	/* Where there was no edge, none of the sites before it called for one. */
	send_probe(e, ref, slot - slot % PACK_SLOTS, mask_of(slot % PACK_SLOTS),
			   node_at(e, ref)->crowd != 0 ? slot : 0);
}

void
link_slots(DcEngine *e, Ref ref, Mask slots)
{
	send_probe(e, ref, 0, slots, 0);
}

void
link_node(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);

	for (uint32_t first = 0; first < node->used; first += MASK_SLOTS)
	{
		send_probe(e, ref, first, node_window(e, node, first), 0);
		engine_poll(e, MASK_SLOTS);
	}
}
