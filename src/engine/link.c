/*
 * link.c
 *	  Finding the proxy graph's edges, and keeping them true.
 *
 * Two vertices of different nodes must have an edge if a site of one touches a site
 * of the other, and neither site covers the other's node.  They may have one if any
 * of their sites touch.  Each edge remembers one touching pair, its witnesses, so
 * that removing any other site costs it nothing.
 *
 * When a witness goes, another pair is sought.  If either vertex has few sites, each
 * of those asks the other vertex.  Between two crowds that would be too slow, and
 * the paper keeps a maximal matching.  We keep a cursor into each crowd, with the
 * invariant that the sites before the one cursor call for no edge to those before
 * the other.  The search goes on from the cursors, so each site is tried once for
 * each edge, which is the matching's bound without its copies of the sites.
 */
#include "link.h"

#include "crowd.h"

/* Some sites of one node, on their way through the tree. */
typedef struct Probe
{
	Ref home;
	const Node *node;
	Pack *packs; /* slots count from here */
	Box extent;
	double widest;
	uint32_t cursor; /* for the home end of new edges */
} Probe;

static inline EdgeEnd
end_at(const DcEngine *e, Pack *packs, uint32_t slot, uint32_t cursor)
{
	return (EdgeEnd){key_tag(slot_key(e, packs, slot)), cursor};
}

static void
link_to_crowd(DcEngine *e, const Probe *probe, Mask active, const Node *crowd)
{
	Ref v = node_only_vertex(e, crowd);
	Target home = node_target(e, probe->node);
	Ref linked = 0;
	uint32_t slot;

	while (mask_take(&active, &slot))
	{
		Ref u = *slot_vertex(e, probe->packs, slot);

		if (u == linked || graph_find_edge(e, u, v) != NULL)
		{
			linked = u;
			continue;
		}

		Site site = slot_site(e, probe->packs, slot);
		uint32_t found = crowd_find_touching(e, crowd, &site, &home);

		if (found != NO_SLOT)
			vertex_link(e, u, v, end_at(e, probe->packs, slot, probe->cursor),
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
link_to_node(DcEngine *e, const Probe *probe, Mask active, const Node *other)
{
	Ref done = 0; /* has its edge to the other node's only vertex */
	uint32_t slot;

	if (other->crowd != 0)
	{
		link_to_crowd(e, probe, active, other);
		return;
	}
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

static void
visit(DcEngine *e, const Probe *probe, Ref ref, Mask active)
{
	const Node *node = node_at(e, ref);
	bool may_cover = wide_enough(&e->geometry, probe->widest, node->level);

	/* A bulk load probes from every node, so each pair can be left to one of them. */
	bool may_link =
		node->count > 0 &&
		(e->shared->phase == PHASE_LOADING ? ref > probe->home : ref != probe->home);

	if (may_cover || may_link)
		active = packs_meeting(e, probe->packs, active, &node->extent);
	if (may_cover)
		active = claim_if_covered(e, probe, active, ref);
	if (!mask_any(active))
		return;
	if (may_link)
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
				   .extent = empty_box(),
				   .cursor = cursor};
	Mask rest = slots;
	uint32_t slot;

	while (mask_take(&rest, &slot))
	{
		Site site = slot_site(e, probe.packs, slot);
		Box extent = site_extent(&e->geometry, &site);

		box_include(&probe.extent, &extent);
		probe.widest = greater(probe.widest, site.radius);
	}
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

/* The node is new, so it has no vacant slots. */
void
link_node(DcEngine *e, Ref ref)
{
	uint32_t count = node_at(e, ref)->count;

	for (uint32_t first = 0; first < count; first += MASK_SLOTS)
	{
		send_probe(e, ref, first, mask_first(count - first), 0);
		engine_poll(e, MASK_SLOTS);
	}
}

static inline const Node *
node_of(const DcEngine *e, Ref vertex)
{
	return node_at(e, vertex_at(e, vertex)->node);
}

/* Makes witnesses of a slot at the edge's own end and one at its other end. */
static void
set_witnesses(const DcEngine *e, HalfEdge *edge, uint32_t near, uint32_t far)
{
	HalfEdge *twin = edge_twin(e, edge);

	edge->witness = key_tag(slot_key(e, node_packs(e, node_of(e, twin->other)), near));
	twin->witness = key_tag(slot_key(e, node_packs(e, node_of(e, edge->other)), far));
}

/* Tries each site of u, which is no crowd, against the edge's other vertex. */
static bool
witness_from_few(DcEngine *e, Ref u, HalfEdge *edge)
{
	const Node *near = node_of(e, u);
	const Node *far = node_of(e, edge->other);
	Pack *packs = node_packs(e, near);
	Mask mine = packs_meeting(e, packs, node_members(e, near, u), &far->extent);
	Mask theirs = NO_SLOTS;
	uint32_t slot;

	if (mask_any(mine) && far->crowd == 0)
		theirs = node_members(e, far, edge->other);
	while (mask_take(&mine, &slot))
	{
		Site site = slot_site(e, packs, slot);
		uint32_t found = NO_SLOT;

		if (far->crowd != 0)
			found = crowd_find_touching(e, far, &site, NULL);
		else
		{
			Mask touching = packs_touching(e, node_packs(e, far), theirs, &site);

			mask_take(&touching, &found);
		}
		if (found != NO_SLOT)
		{
			set_witnesses(e, edge, slot, found);
			return true;
		}
	}
	return false;
}

/* Tries the sites of the crowd u from its cursor on against the other crowd. */
static bool
witness_from_cursor(DcEngine *e, Ref u, HalfEdge *edge)
{
	const Node *near = node_of(e, u);
	const Node *far = node_of(e, edge->other);
	Pack *packs = node_packs(e, near);

	for (uint32_t slot = edge->cursor; slot < near->used; slot++)
	{
		Site site = slot_site(e, packs, slot);
		uint32_t found = slot_is_vacant(e, packs, slot)
							 ? NO_SLOT
							 : crowd_find_touching(e, far, &site, NULL);

		if (found != NO_SLOT)
		{
			set_witnesses(e, edge, slot, found);
			return true;
		}
		if (slot < MAX_CURSOR)
			edge->cursor = (slot + 1) & MAX_CURSOR;
		engine_poll(e, 10);
	}
	return false;
}

static bool
find_witnesses(DcEngine *e, Ref u, HalfEdge *edge)
{
	Ref v = edge->other;
	bool near_crowd = node_of(e, u)->crowd != 0;
	bool far_crowd = node_of(e, v)->crowd != 0;

	if (near_crowd && far_crowd)
		return witness_from_cursor(e, u, edge) ||
			   witness_from_cursor(e, v, edge_twin(e, edge));
	if (near_crowd ||
		(!far_crowd && vertex_at(e, v)->own_weight < vertex_at(e, u)->own_weight))
		return witness_from_few(e, v, edge_twin(e, edge));
	return witness_from_few(e, u, edge);
}

void
link_repair(DcEngine *e, Ref vertex, const Departed *departed)
{
	const Vertex *from = vertex_at(e, vertex);
	RefList *stack = &e->work.stack;
	size_t height = stack->count;

	/* Cutting reorders the edges, so it waits until all have been tried. */
	for (uint32_t i = 0; i < from->degree; i++)
	{
		HalfEdge *edge = &vertex_edges(e, from)[i];

		if (has_departed(departed, edge->witness) && !find_witnesses(e, vertex, edge))
			list_push(e, stack, edge->other);
	}
	while (stack->count > height)
		vertex_cut(e, vertex, graph_find_edge(e, vertex, list_pop(stack)));
}
