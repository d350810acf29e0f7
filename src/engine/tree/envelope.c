/*
 * envelope.c
 *	  Disk-union queries of bounded cost, on large cliques of equal planar disks.
 *
 * A site of the same radius as a large clique's lies in another cell, so beyond one
 * side of the clique's.  It touches the clique if it lies under the envelope, seen
 * from that side, of circles of twice the radius about the clique's sites.  arcs.c
 * keeps that envelope exactly, for centres snapped to a fine lattice and circles a
 * little enlarged to make up for it.  So a site outside it touches nothing; a site
 * inside is tested against the one arc over it; and if that fails, it is a near tie,
 * left to the bounding hierarchy.
 *
 * The hierarchy is faster on all but awkward cliques.  An envelope is built only once
 * the hierarchy has wasted about as much time on the clique as building one takes.
 */
#include "engine/tree/envelope.h"

#include "engine/tree/arcs.h"
#include "engine/tree/bvh.h"
#include "engine/tree/disk_search.h"

#define SIDES 4

/* A query that reads no more leaves than this has wasted nothing. */
#define FAIR_LEAVES 4

/* Below this, underflow in the touch test would outgrow the lattice. */
#define MIN_RADIUS 0x1p-400

typedef struct Envelopes
{
	double radius;
	Ref arcs[SIDES]; /* zero where none is built */
} Envelopes;

/* Side 2a is the high side of axis a, and side 2a + 1 the low one. */
static Arc
snap(const Node *node, int side, const Site *site)
{
	double scale = ARC_SCALE / (2 * site->radius);
	int axis = side / 2;
	double out = (site->at[axis] - node->corner[axis]) * scale;
	double along = (site->at[1 - axis] - node->corner[1 - axis]) * scale;

	return (Arc){site->key, (int32_t) lrint(side % 2 ? -out : out),
				 (int32_t) lrint(along)};
}

/* The side beyond which a site lies, or -1 if no envelope could serve it. */
static int
side_facing(const DcEngine *e, const Node *node, const Site *site)
{
	const Bounds *all = &bvh_bounds(e, node)[1];

	if (is_globe(&e->geometry) || site->radius < MIN_RADIUS ||
		all->narrowest != site->radius || all->widest != site->radius)
		return -1;
	for (int axis = 0; axis < 2; axis++)
	{
		if (site->at[axis] >= all->centres.high[axis])
			return 2 * axis;
		if (site->at[axis] <= all->centres.low[axis])
			return 2 * axis + 1;
	}
	return -1;
}

static void
build(DcEngine *e, Node *node, int side, double radius)
{
	if (node->envelopes == 0)
		node->envelopes = arena_alloc_zero(e, sizeof(Envelopes));

	Envelopes *envelopes = arena_at(e, node->envelopes);

	envelopes->radius = radius;
	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		Site site = slot_site(e, node_blocks(e, node), slot);

		if (!slot_is_vacant(e, node_blocks(e, node), slot))
			arcs_load(e, &envelopes->arcs[side], snap(node, side, &site));
		engine_poll(e, 10);
	}
	arcs_finish(e, envelopes->arcs[side]);
	node->wasted_steps = 0;
}

uint32_t
envelope_find_touching(DcEngine *e, Node *clique, const Site *site,
					   const CoverTarget *ignore_covering)
{
	DiskQuery query = {.touched = site, .ignore_covering = ignore_covering};

	ASSERT(clique->bvh != 0);
	ASSERT(e->shared->writing);

	/* This also keeps the site's lattice coordinates in range. */
	if (!subset_may_match(e, own_sites(clique), &query))
		return NO_SLOT;

	int side = e->anonymous ? -1 : side_facing(e, clique, site);
	const Envelopes *envelopes =
		clique->envelopes ? arena_at(e, clique->envelopes) : NULL;
	Ref arcs = side >= 0 && envelopes != NULL ? envelopes->arcs[side] : 0;
	Key key;

	if (arcs != 0)
	{
		if (!arcs_find_over(e, arcs, snap(clique, side, site), &key))
			return NO_SLOT;

		const MapEntry *entry = map_find(e, &e->tree->sites, key);
		Site nearest = mapped_site(e, entry);

		if (sites_touch(&e->geometry, site, &nearest))
			return entry->slot;
	}

	uint64_t before = e->leaves_read;
	uint32_t found = subset_find(e, own_sites(clique), &query);

	if (side >= 0 && arcs == 0 && e->leaves_read - before > FAIR_LEAVES)
	{
		clique->wasted_steps += (uint32_t) (e->leaves_read - before);
		if (clique->wasted_steps > clique->count)
			build(e, clique, side, site->radius);
	}
	return found;
}

void
envelopes_add(DcEngine *e, Node *node, const Site *site)
{
	if (node->envelopes == 0)
		return;

	Envelopes *envelopes = arena_at(e, node->envelopes);

	if (site->radius != envelopes->radius)
	{
		envelopes_drop(e, node);
		return;
	}
	for (int side = 0; side < SIDES; side++)
		if (envelopes->arcs[side] != 0)
			arcs_insert(e, &envelopes->arcs[side], snap(node, side, site));
}

void
envelopes_remove(DcEngine *e, const Node *node, const Site *site)
{
	if (node->envelopes == 0)
		return;

	Envelopes *envelopes = arena_at(e, node->envelopes);

	for (int side = 0; side < SIDES; side++)
		if (envelopes->arcs[side] != 0)
			arcs_remove(e, &envelopes->arcs[side], snap(node, side, site));
}

void
envelopes_drop(DcEngine *e, Node *node)
{
	if (node->envelopes == 0)
		return;
	for (int side = 0; side < SIDES; side++)
		arcs_free(e, ((Envelopes *) arena_at(e, node->envelopes))->arcs[side]);
	arena_free(e, node->envelopes, sizeof(Envelopes));
	node->envelopes = 0;
}
