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

#include "engine/update/strategies.h"

/* A way down to a node that a change will read. */
typedef struct Descent
{
	const Upcoming *change;
	double at[MAX_AXES];
	const Node *node;
} Descent;

static void
descend(const DcEngine *e, Descent *descents, size_t count)
{
	Route routes[PREFETCH_NODES];

	for (size_t i = 0; i < count; i++)
		routes[i] =
			grid_route(&e->geometry, descents[i].at, descents[i].change->site.time);
	for (bool moved = true; moved;)
	{
		moved = false;
		for (size_t i = 0; i < count; i++)
		{
			const Node *node = descents[i].node;

			if (node->is_tile || node->level == 0)
				continue;

			int half = route_half(&e->geometry, &routes[i], node->level);

			if (node->child[half] == 0)
				continue;
			descents[i].node = node_at(e, node->child[half]);
			prefetch_range(descents[i].node, 2 * (size_t) 64);

			/* A search for neighbours reads the sibling's extent. */
			if (node->child[!half] != 0)
				__builtin_prefetch(node_at(e, node->child[!half]));
			moved = true;
		}
	}
}

static Descent
begin_descent(const DcEngine *e, const Upcoming *change)
{
	const double *at = change->site.at;

	return (Descent){
		change, {at[0], at[1], at[2]}, node_at(e, entry_at(e, change->group)->tree)};
}

/* Adds a descent past each side of its node that a newcomer is near.  Returns the count. */
static size_t
look_around(const DcEngine *e, Descent *descents, size_t count, const Descent *home)
{
	const Site *site = &home->change->site;
	Cell cell = node_cell(home->node);
	Box box = grid_box(&e->geometry, &cell);
	double near = 2 * site->radius;

	for (int axis = 0; axis < e->geometry.axes && count < PREFETCH_NODES; axis++)
	{
		bool low = site->at[axis] - near < box.low[axis];

		if (low == (site->at[axis] + near >= box.high[axis]))
			continue;
		descents[count] = begin_descent(e, home->change);
		descents[count++].at[axis] += low ? -near : near;
	}
	return count;
}

static inline bool
is_scannable(const Node *node)
{
	return node->count > 0 && node->bvh == 0;
}

static void
prefetch_blocks(const DcEngine *e, const Descent *descents, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (is_scannable(descents[i].node))
			node_prefetch_blocks(e, descents[i].node);
}

static void
list_vertices(const DcEngine *e, const Descent *descent, TouchedVertices *touched)
{
	const Node *node = descent->node;
	const Site *site = &descent->change->site;
	SiteBlock *blocks = node_blocks(e, node);
	Mask touching = blocks_touching(e, blocks, mask_first(node->count), site);
	size_t first = touched->count;
	uint32_t slot;

	/* A removal moves the last site into the gap. */
	if (!descent->change->comes)
		places_prefetch(e, slot_key(e, blocks, node->count - 1));
	for (int tries = 0; tries < 6 && touched->count < first + PREFETCH_VERTICES &&
						mask_take(&touching, &slot);
		 tries++)
	{
		Ref vertex = *slot_vertex(e, blocks, slot);

		if (touched->count > first && vertex == touched->vertices[touched->count - 1])
			continue;
		touched->keys[touched->count] = site->key;
		touched->vertices[touched->count++] = vertex;
		prefetch_range(arena_at(e, vertex), 64);
	}
}

void
prefetch_sites(const DcEngine *e, const Upcoming *sites, size_t count)
{
	Descent descents[PREFETCH_NODES];
	TouchedVertices touched;
	DcWork counts = *e->counts;
	size_t homes = 0;

	ASSERT(count <= PREFETCH_SITES);
	for (size_t i = 0; i < count; i++)
	{
		if (sites[i].group != 0 && entry_at(e, sites[i].group)->tree != 0)
			descents[homes++] = begin_descent(e, &sites[i]);
		if (!e->byte_keys)
			places_prefetch(e, sites[i].site.key);
	}
	descend(e, descents, homes);
	prefetch_blocks(e, descents, homes);

	size_t all = homes;

	for (size_t i = 0; i < homes; i++)
		if (descents[i].change->comes)
			all = look_around(e, descents, all, &descents[i]);
	descend(e, descents + homes, all - homes);
	prefetch_blocks(e, descents + homes, all - homes);

	touched.count = 0;
	for (size_t i = 0; i < all; i++)
		if (is_scannable(descents[i].node))
			list_vertices(e, &descents[i], &touched);
	if (strategy_of(e)->prefetch != NULL)
		strategy_of(e)->prefetch(e, &touched);

	/* Or the work would seem to jump where an engine outgrows the cache. */
	*e->counts = counts;
}
