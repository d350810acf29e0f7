/*
 * bvh.c
 *	  The bounding volume hierarchy (BVH) of a large clique.
 *
 * It is a complete binary tree of bounds over runs of the clique's slots.  New sites
 * are appended, and whenever an aligned power-of-two run fills up it is sorted as a
 * k-d tree, so the slots are always a few k-d trees end to end.  A removed site leaves
 * its slot vacant until half are.  Updates take O(log^2 n) amortized time.
 *
 * Slots otherwise keep their order, so that a caller can resume a scan of them.  The
 * functions that move sites say so in their results.
 */
#include "engine/tree/bvh.h"

#include "engine/geometry/median.h"
#include "engine/tree/places.h"
#include "engine/tree/voronoi.h"

static size_t
bvh_size(uint32_t leaves)
{
	return sizeof(Bvh) + 2 * (size_t) leaves * sizeof(Bounds);
}

static void
bounds_include(const DcEngine *e, Bounds *bounds, const Bounds *other)
{
	box_include(&bounds->centres, &other->centres);
	box_include(&bounds->extent, &other->extent);
	bounds->narrowest = lesser(bounds->narrowest, other->narrowest);
	bounds->widest = greater(bounds->widest, other->widest);
	bounds->times = period_join(bounds->times, other->times);
	summary_include(e, &bounds->summary, other->summary);
	bounds->count += other->count;
}

static Bounds
measure(const DcEngine *e, const Node *node, uint32_t i)
{
	const Bvh *bvh = bvh_of(e, node);
	Bounds bounds = {empty_box(), empty_box(), INFINITY, 0, {UINT64_MAX, 0}, {0, 0}, 0};

	if (i < bvh->leaves)
	{
		bounds = bvh->bounds[2 * (size_t) i];
		bounds_include(e, &bounds, &bvh->bounds[2 * (size_t) i + 1]);
		return bounds;
	}

	uint32_t first = (i - bvh->leaves) * LEAF_SLOTS;

	for (uint32_t slot = first; slot < first + bvh_leaf_count(node, first); slot++)
	{
		Site site = slot_site(e, node_blocks(e, node), slot);

		if (!slot_is_vacant(e, node_blocks(e, node), slot))
			bounds_include(e, &bounds,
						   &(Bounds){point_box(site.at),
									 site_extent(&e->geometry, &site),
									 site.radius,
									 site.radius,
									 {site.time, site.time},
									 site_summary(e, &site),
									 1});
	}
	return bounds;
}

void
bvh_refit(DcEngine *e, const Node *node, uint32_t first, uint32_t last)
{
	Bvh *bvh = bvh_of(e, node);

	ASSERT(first <= last && last / LEAF_SLOTS < bvh->leaves);
	for (uint32_t low = bvh->leaves + first / LEAF_SLOTS,
				  high = bvh->leaves + last / LEAF_SLOTS;
		 low > 0; low /= 2, high /= 2)
	{
		for (uint32_t i = low; i <= high; i++)
		{
			bvh->bounds[i] = measure(e, node, i);
			e->counts->bounds++;
			engine_poll(e, 10);
		}
	}
}

static void
empty_glades(DcEngine *e, const Bvh *bvh, uint32_t first, uint32_t count)
{
	for (uint32_t run = first; run < first + count; run++)
	{
		voronoi_drop(e, &bvh_glade(e, bvh, run)->voronoi);
		*bvh_glade(e, bvh, run) = (Glade){0};
	}
}

void
bvh_drop_bounds(DcEngine *e, Node *node)
{
	if (node->bvh == 0)
		return;

	const Bvh *bvh = bvh_of(e, node);

	if (bvh->glades != 0)
	{
		empty_glades(e, bvh, 0, bvh_glade_count(bvh));
		arena_free(e, bvh->glades, bvh_glade_count(bvh) * sizeof(Glade));
	}
	arena_free(e, node->bvh, bvh_size(bvh->leaves));
	node->bvh = 0;
}

void
bvh_make_bounds(DcEngine *e, Node *node)
{
	uint32_t leaves = 1U << bit_length((node->used - 1) / LEAF_SLOTS);

	bvh_drop_bounds(e, node);
	node->bvh = arena_alloc(e, bvh_size(leaves));
	*bvh_of(e, node) = (Bvh){.leaves = leaves};
	bvh_refit(e, node, 0, leaves * LEAF_SLOTS - 1);
}

bool
bvh_sort(DcEngine *e, Site *sites, size_t count)
{
	if (count <= LEAF_SLOTS)
		return false;

	size_t half = (size_t) 1 << (bit_length(count - 1) - 1);

	engine_poll(e, (int32_t) (count / 2));
	if (!split_sites(&e->geometry, sites, count, half))
		return false;
	bvh_sort(e, sites, half);
	bvh_sort(e, sites + half, count - half);
	return true;
}

/*
 * Sorts the sites from this slot on, and moves the vacancies among them to the end.
 * Returns whether any may have moved.  If they have no places yet, it gives them none.
 */
static bool
sort_tail(DcEngine *e, Ref ref, uint32_t first, bool placed)
{
	const Node *node = node_at(e, ref);
	SiteBlock *blocks = node_blocks(e, node);
	Site *sites = scratch_alloc(e, (node->used - first) * sizeof(Site));
	uint32_t count = 0;

	/* Meanwhile each copy has its old slot in place of its vertex. */
	for (uint32_t slot = first; slot < node->used; slot++)
	{
		sites[count] = slot_site(e, blocks, slot);
		sites[count].vertex = slot;
		count += !slot_is_vacant(e, blocks, slot);
	}

	bool moved = bvh_sort(e, sites, count) || first + count < node->used;

	for (uint32_t i = 0; i < count && moved; i++)
	{
		if (placed && i + 8 < count)
			map_prefetch(e, &e->tree->high_places, sites[i + 8].key);
		if (placed)
			places_move(e, sites[i].key, (Place){ref, sites[i].vertex}, first + i);
		sites[i].vertex = *slot_vertex(e, blocks, sites[i].vertex);
		engine_poll(e, 4);
	}
	for (uint32_t i = 0; first + i < node->used && moved; i++)
	{
		if (i < count)
			slot_fill(e, blocks, first + i, &sites[i]);
		else
			slot_vacate(e, blocks, first + i);
	}
	scratch_free(e, sites);
	return moved;
}

void
bvh_create(DcEngine *e, Ref ref)
{
	sort_tail(e, ref, 0, false);
	bvh_make_bounds(e, node_at(e, ref));
}

void
bvh_appended(DcEngine *e, Node *node)
{
	uint32_t slot = node->used - 1;

	if (node->bvh == 0 || slot == bvh_of(e, node)->leaves * LEAF_SLOTS)
	{
		bvh_make_bounds(e, node);
		return;
	}

	const Bvh *bvh = bvh_of(e, node);
	Site site = slot_site(e, node_blocks(e, node), slot);

	bvh_refit(e, node, slot, slot);
	for (uint32_t run = (bvh->leaves + slot / LEAF_SLOTS) / GLADE_LEAVES;
		 run > 0 && bvh->glades != 0; run /= 2)
	{
		Glade *glade = bvh_glade(e, bvh, run);

		for (uint32_t i = 0; i < glade->count; i++)
			clearing_exclude(&e->geometry, &glade->clearings[i], &site);
		voronoi_drop(e, &glade->voronoi);
		glade->renewals = 0;
	}
}

/* Empties the glades of the parts of an aligned run, among which sites have moved. */
static void
forget_glades(DcEngine *e, const Bvh *bvh, uint32_t first, uint32_t slots)
{
	uint32_t run = (bvh->leaves * LEAF_SLOTS + first) / slots;

	for (uint32_t parts = 2; bvh->glades != 0 && run * parts < bvh_glade_count(bvh);
		 parts *= 2)
		empty_glades(e, bvh, run * parts, parts);
}

uint32_t
bvh_tidy(DcEngine *e, Ref ref)
{
	const Node *node = node_at(e, ref);
	uint32_t run = node->used & -node->used;

	if (node->bvh == 0 || run <= LEAF_SLOTS)
		return NO_SLOT;

	uint32_t first = node->used - run;
	bool moved = sort_tail(e, ref, first, true);

	bvh_refit(e, node, first, node->used - 1);
	if (moved)
		forget_glades(e, bvh_of(e, node), first, run);
	return moved ? first : NO_SLOT;
}

bool
bvh_vacated(DcEngine *e, Ref ref, uint32_t slot)
{
	Node *node = node_at(e, ref);

	if (node->count > node->used / 2)
	{
		bvh_refit(e, node, slot, slot);
		return false;
	}
	sort_tail(e, ref, 0, true);
	node->used = node->count;
	if (node->count > TILE_SLOTS)
		bvh_make_bounds(e, node);
	else
		bvh_drop_bounds(e, node);
	node_set_capacity(e, node, node->count);
	return true;
}

bool
bvh_is_sound(const DcEngine *e, const Node *node)
{
	const Bvh *bvh = bvh_of(e, node);

	for (uint32_t i = 1; i < 2 * bvh->leaves; i++)
	{
		const Bounds *held = &bvh->bounds[i];
		Bounds right = measure(e, node, i);

		if (held->count != right.count ||
			!summaries_equal(held->summary, right.summary) ||
			held->times.first != right.times.first ||
			held->times.last != right.times.last ||
			!box_contains(&held->centres, &right.centres) ||
			held->narrowest != right.narrowest || held->widest != right.widest)
			return false;
	}
	return node->used <= bvh->leaves * LEAF_SLOTS &&
		   bvh->bounds[1].count == node->count;
}
