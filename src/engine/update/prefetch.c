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

#include "engine/tree/tree.h"
#include "engine/update/strategies.h"

/* A node that a change will read. */
typedef struct Visit
{
	const Upcoming *change;
	const Node *node;
	const Node *home; /* where the change's site lies */
} Visit;

typedef struct Visits
{
	size_t count;
	Visit items[PREFETCH_NODES];
} Visits;

/* The first two cache lines of a node have all that an update reads of most. */
static inline const Node *
fetch_node(const DcEngine *e, Ref ref)
{
	prefetch_range(node_at(e, ref), 2 * CACHE_LINE);
	return node_at(e, ref);
}

static inline void
add_visit(Visits *visits, Visit visit, const Node *node)
{
	visit.node = node;
	if (visits->count < PREFETCH_NODES)
		visits->items[visits->count++] = visit;
}

/* Takes each visit down to the node where its site belongs. */
static void
descend(const DcEngine *e, Visits *visits)
{
	Route routes[PREFETCH_SITES];

	for (size_t i = 0; i < visits->count; i++)
		routes[i] = grid_route(&e->geometry, visits->items[i].change->site.at,
							   visits->items[i].change->site.time);
	for (bool moved = true; moved;)
	{
		moved = false;
		for (size_t i = 0; i < visits->count; i++)
		{
			const Node *node = visits->items[i].node;

			if (node->is_tile || node->level == 0)
				continue;

			Ref child = node->child[route_half(&e->geometry, &routes[i], node->level)];

			if (child == 0)
				continue;
			visits->items[i].node = fetch_node(e, child);
			moved = true;
		}
	}
}

/* A step changes nothing on the way down to its node, so it is found by its key. */
static void
find_homes(const DcEngine *e, const Upcoming *sites, size_t count, Visits *homes)
{
	for (size_t i = 0; i < count; i++)
	{
		if (!e->byte_keys)
			places_prefetch(e, sites[i].site.key);
		if (sites[i].motion != MOTION_STEPS && sites[i].group != 0 &&
			entry_at(e, sites[i].group)->tree != 0)
			add_visit(homes, (Visit){.change = &sites[i]},
					  node_at(e, entry_at(e, sites[i].group)->tree));
	}
	descend(e, homes);
	for (size_t i = 0; i < count; i++)
	{
		Ref ref =
			sites[i].motion == MOTION_STEPS ? place_guess(e, sites[i].site.key).ref : 0;

		if (ref != 0)
			add_visit(homes, (Visit){.change = &sites[i]}, fetch_node(e, ref));
	}
}

static inline bool
is_scannable(const Node *node)
{
	return node->count > 0 && node->bvh == 0;
}

/* Wider sites are few, and their nodes likely to be in the cache. */
static inline bool
is_inland(const DcEngine *e, Visit visit)
{
	return tree_is_inland(e, visit.node, &visit.change->site,
						  visit.change->site.radius);
}

/* Takes each visit a step up, and lists among the tops those whose searches start there. */
static void
climb(const DcEngine *e, Visits *climbing, Visits *tops)
{
	size_t count = climbing->count;

	climbing->count = 0;
	for (size_t i = 0; i < count; i++)
	{
		Visit visit = climbing->items[i];

		if (visit.node->parent == 0 || is_inland(e, visit))
			add_visit(tops, visit, visit.node);
		else
			add_visit(climbing, visit, fetch_node(e, visit.node->parent));
	}
}

/* Takes each search for neighbours a step down, and lists the nodes that it will scan. */
static void
spread(const DcEngine *e, const Visits *front, Visits *next, Visits *scanned)
{
	next->count = 0;
	for (size_t i = 0; i < front->count; i++)
	{
		Visit visit = front->items[i];
		const Site *site = &visit.change->site;

		if (!site_meets(&e->geometry, site, &visit.node->extent) ||
			!node_is_during(e, visit.node, period_around(&e->geometry, site->time)))
			continue;
		if (visit.node != visit.home && is_scannable(visit.node))
		{
			node_prefetch_blocks(e, visit.node);
			add_visit(scanned, visit, visit.node);
		}
		for (int half = 0; half < 2; half++)
			if (visit.node->child[half] != 0)
				add_visit(next, visit, fetch_node(e, visit.node->child[half]));
	}
}

/* Lists the nodes that the changes will scan, but for those of steps that stay inland. */
static void
find_scanned(const DcEngine *e, const Visits *homes, Visits *scanned)
{
	Visits climbing;
	Visits fronts[2];

	climbing.count = fronts[0].count = 0;
	for (size_t i = 0; i < homes->count; i++)
	{
		Visit visit = homes->items[i];
		Motion motion = visit.change->motion;
		bool searches =
			motion != MOTION_GOES && visit.node->parent != 0 && !is_inland(e, visit);

		visit.home = visit.node;
		if (searches)
			add_visit(&climbing, visit, fetch_node(e, visit.node->parent));
		if (!is_scannable(visit.node))
			continue;
		node_prefetch_blocks(e, visit.node);
		if (searches || motion != MOTION_STEPS)
			add_visit(scanned, visit, visit.node);
	}
	while (climbing.count > 0)
		climb(e, &climbing, &fronts[0]);
	for (int turn = 0; fronts[turn].count > 0; turn = !turn)
		spread(e, &fronts[turn], &fronts[!turn], scanned);
}

static void
list_vertices(const DcEngine *e, const Visit *visit, TouchedVertices *touched)
{
	const Node *node = visit->node;
	const Site *site = &visit->change->site;
	SiteBlock *blocks = node_blocks(e, node);
	Mask touching = blocks_touching(e, blocks, mask_first(node->count), site);
	size_t first = touched->count;
	uint32_t slot;

	/* A removal moves the last site into the gap. */
	if (visit->change->motion == MOTION_GOES)
		places_prefetch(e, slot_key(e, blocks, node->count - 1));
	for (int tries = 0; tries < 6 && touched->count < first + PREFETCH_VERTICES &&
						mask_take(&touching, &slot);
		 tries++)
	{
		Ref vertex = *slot_vertex(e, blocks, slot);

		if (touched->count > first && vertex == touched->vertices[touched->count - 1])
			continue;
		touched->keys[touched->count] = site->key;
		touched->reweighed[touched->count] = visit->change->motion != MOTION_STEPS;
		touched->vertices[touched->count++] = vertex;
		prefetch_range(arena_at(e, vertex), 64);
	}
}

void
prefetch_sites(const DcEngine *e, const Upcoming *sites, size_t count)
{
	Visits homes;
	Visits scanned;
	TouchedVertices touched;
	DcWork counts = *e->counts;

	ASSERT(count <= PREFETCH_SITES);
	homes.count = scanned.count = touched.count = 0;
	find_homes(e, sites, count, &homes);
	find_scanned(e, &homes, &scanned);
	for (size_t i = 0; i < scanned.count; i++)
		list_vertices(e, &scanned.items[i], &touched);
	if (strategy_of(e)->prefetch != NULL)
		strategy_of(e)->prefetch(e, &touched);

	/* Or the work would seem to jump where an engine outgrows the cache. */
	*e->counts = counts;
}
