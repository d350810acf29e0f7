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
 * the hierarchy has wasted more time on the clique than building one takes, after
 * allowing for its upkeep.  It goes again once updates have cost more than queries saved.
 */
#include "engine/tree/envelope.h"

#include "engine/tree/arcs.h"
#include "engine/tree/bvh.h"
#include "engine/tree/places.h"

#define SIDES 4

/* In steps of a search, what each site costs an envelope: to build, and to come or go. */
#define BUILD_STEPS 256
#define UPDATE_STEPS 1024

/* Below this, underflow in the touch test would outgrow the lattice. */
#define MIN_RADIUS 0x1p-400

typedef struct Envelopes
{
	double radius;
	uint32_t saving; /* the steps that a query would have wasted */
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
build(DcEngine *e, Node *node, int side, double radius, uint32_t saving)
{
	if (node->envelopes == 0)
		node->envelopes = arena_alloc_zero(e, sizeof(Envelopes));

	Envelopes *envelopes = arena_at(e, node->envelopes);

	envelopes->radius = radius;
	envelopes->saving = saving;
	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		Site site = slot_site(e, node_blocks(e, node), slot);

		if (!slot_is_vacant(e, node_blocks(e, node), slot))
			arcs_load(e, &envelopes->arcs[side], snap(node, side, &site));
		engine_poll(e, 10);
	}
	arcs_finish(e, envelopes->arcs[side]);
	node->credit /= 2;
}

static Ref
arcs_facing(const DcEngine *e, const Node *clique, int side)
{
	if (side < 0 || clique->envelopes == 0)
		return 0;
	return ((const Envelopes *) arena_at(e, clique->envelopes))->arcs[side];
}

/* Credit is kept in sites' worth of building, which 32 bits can hold. */
static void
earn(DcEngine *e, Node *clique, uint32_t steps)
{
	uint64_t credit =
		clique->credit + (steps + engine_random(e, BUILD_STEPS)) / BUILD_STEPS;

	clique->credit = (uint32_t) (credit < 2 * (uint64_t) clique->count
									 ? credit
									 : 2 * (uint64_t) clique->count);
}

/* Charges an update, whether or not there is an envelope.  Returns whether one stays. */
static bool
afford_update(DcEngine *e, Node *node)
{
	if (node->credit >= UPDATE_STEPS / BUILD_STEPS)
		node->credit -= UPDATE_STEPS / BUILD_STEPS;
	else
		envelopes_drop(e, node);
	return node->envelopes != 0;
}

bool
envelope_find_touching(DcEngine *e, Node *clique, const Site *site, uint32_t *slot)
{
	int side = clique->envelopes != 0 ? side_facing(e, clique, site) : -1;
	Ref arcs = arcs_facing(e, clique, side);
	Key key;

	if (arcs == 0)
		return false;
	earn(e, clique, ((const Envelopes *) arena_at(e, clique->envelopes))->saving);
	*slot = NO_SLOT;
	if (!arcs_find_over(e, arcs, snap(clique, side, site), &key))
		return true;
	if (e->anonymous)
		return false;

	Place place = place_of(e, key);
	Site nearest = place_site(e, place);

	*slot = place.slot;
	return sites_touch(&e->geometry, site, &nearest);
}

void
envelope_note_slow_search(DcEngine *e, Node *clique, const Site *site, uint32_t steps)
{
	int side = side_facing(e, clique, site);

	if (side < 0 || arcs_facing(e, clique, side) != 0)
		return;
	earn(e, clique, steps);
	if (clique->credit == 2 * (uint64_t) clique->count)
		build(e, clique, side, site->radius, steps);
}

void
envelopes_add(DcEngine *e, Node *node, const Site *site)
{
	if (!afford_update(e, node))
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
envelopes_remove(DcEngine *e, Node *node, const Site *site)
{
	if (!afford_update(e, node))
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
