/*
 * clique_search.c
 *	  Disk-union queries on a large clique, which get faster where they have been slow.
 *
 * This is the paper's additively weighted nearest-neighbour structure.  A run of
 * the hierarchy in which searches have wasted as much as reading its sites would cost gets a
 * clearing about the site that is asking.  A search is slow only where many sites are nearly
 * as near as the nearest, which is beside a vertex or along an edge of their Voronoi
 * diagram.  A clearing bounds both, so each run soon has the ones that its queries need.
 *
 * Queries from many sides can still need more than a run keeps.  It then gets the diagram itself.
 * A removal leaves that true, but may send searches on to the run's halves, which earn their own.
 * Equal disks in the plane have an envelope too, which follows their removals at once.
 *
 * That bounds the amortized cost, but for sites that only their time keeps away, or that are too
 * near for a diagram to rule out.  A full run takes in no more sites, and wastes O(log n) steps for
 * each before it has its diagram; the slots are O(log n) full runs.  So among insertions an
 * operation is polylogarithmic.  Among removals it is the square root of n times that: there are
 * that many runs of that many sites, and a removal spoils the diagram of one.
 */
#include "engine/tree/clique_search.h"

#include "engine/tree/bvh.h"
#include "engine/tree/envelope.h"
#include "engine/tree/voronoi.h"

/* An envelope is earned only by what searches spend over this many steps for each level. */
#define FAIR_STEPS 4

/* A step of a search costs about as much as reading this many sites in order. */
#define SITES_PER_STEP 8

/*
 * A run's Voronoi diagram costs about as much as a few times this many clearings, with those of its
 * parts and the searches that earned them.
 */
#define RENEWALS_PER_DIAGRAM 32

/* Fewer sites than this are faster to scan than a diagram is to ask. */
#define MIN_DIAGRAM_SITES 1024

typedef struct Search
{
	DcEngine *e;
	const Node *clique;
	Bvh *bvh;
	DiskQuery query;
	uint32_t steps;

	/* If set, the search goes on past the first site, until this returns true. */
	SlotsVisitor visit;
	void *arg;
	bool done;
} Search;

static inline int
run_height(const Bvh *bvh, uint32_t run)
{
	return bit_length(bvh->leaves) - bit_length(run);
}

static void
add_clearing(const Search *search, uint32_t run, Glade *glade)
{
	DcEngine *e = search->e;
	const double *at = search->query.touched->at;
	int height = run_height(search->bvh, run);
	Clearing clearing = {{at[0], at[1], at[2]}, INFINITY};

	for (uint32_t leaf = run << height; leaf < (run + 1) << height; leaf++)
	{
		Slots slots = leaf_slots(e, (Subset){search->clique, leaf});

		if (!mask_any(slots.mask))
			break;
		clearing.radius =
			lesser(clearing.radius,
				   blocks_least_gap(
					   e, block_of(e, node_blocks(e, search->clique), slots.first),
					   slots.mask, at));
		engine_poll(e, 20);
	}
	glade->clearings[1] = glade->clearings[0];
	glade->clearings[0] = clearing;
	glade->count += glade->count < 2;
	glade->wasted_steps = 0;

	/* A diagram that is up to date would come out the same. */
	if (glade->voronoi == 0 || glade->voronoi_sites != search->bvh->bounds[run].count)
		glade->renewals++;
}

static void
add_voronoi(const Search *search, uint32_t run, Glade *glade)
{
	DcEngine *e = search->e;
	int height = run_height(search->bvh, run);
	Site *sites = scratch_alloc(e, search->bvh->bounds[run].count * sizeof(Site));
	uint32_t count = 0;

	for (uint32_t leaf = run << height; leaf < (run + 1) << height; leaf++)
	{
		Slots slots = leaf_slots(e, (Subset){search->clique, leaf});
		uint32_t slot;

		for (Mask rest = slots.mask; mask_take(&rest, &slot);)
			if (!slot_is_vacant(e, node_blocks(e, search->clique), slots.first + slot))
				sites[count++] = slots_site(e, &slots, slot);
	}
	voronoi_drop(e, &glade->voronoi);
	glade->voronoi = count > 0 ? voronoi_create(e, sites, count) : 0;
	glade->voronoi_sites = count;
	glade->renewals = 0;
	scratch_free(e, sites);
}

static void
charge(const Search *search, uint32_t run, uint32_t steps)
{
	Bvh *bvh = search->bvh;

	if (run >= bvh_glade_count(bvh) || steps <= (uint32_t) run_height(bvh, run))
		return;
	if (bvh->glades == 0)
		bvh->glades = arena_alloc_zero(search->e, bvh_glade_count(bvh) * sizeof(Glade));
	bvh_glade(search->e, bvh, run)->wasted_steps += steps;
}

static uint32_t
search_leaf(Search *search, Subset leaf)
{
	DcEngine *e = search->e;

	search->steps += 2;
	engine_poll(e, 2);
	if (!subset_may_match(e, leaf, &search->query))
		return NO_SLOT;

	Slots slots = leaf_slots(e, leaf);

	slots.mask = slots_matching(e, &slots, &search->query);
	engine_poll(e, 10);
	search->done = mask_any(slots.mask) &&
				   (search->visit == NULL || search->visit(e, &slots, search->arg));
	return slots_pick(e, &slots);
}

/* Returns the slot of one of the sites that it has found, or NO_SLOT. */
static uint32_t
search_run(Search *search, uint32_t run)
{
	DcEngine *e = search->e;
	Subset subset = {search->clique, run};
	uint32_t before = search->steps++;

	if (run >= search->bvh->leaves)
		return search_leaf(search, subset);

	Glade *glade = bvh_glade(e, search->bvh, run);

	engine_poll(e, 2);
	if (glade != NULL &&
		glade->wasted_steps > subset_weight(e, subset) / SITES_PER_STEP &&
		box_is_within(&search->bvh->bounds[run].extent, search->query.touched->at,
					  search->query.touched->radius))
		add_clearing(search, run, glade);

	/* Its parts waste as much for each site, and one diagram may do for them all. */
	if (glade != NULL &&
		glade->renewals >= RENEWALS_PER_DIAGRAM * (uint32_t) bit_length(run) &&
		subset_weight(e, subset) >= MIN_DIAGRAM_SITES)
		add_voronoi(search, run, glade);
	if (!subset_may_match(e, subset, &search->query))
		return NO_SLOT;

	uint32_t half = run_pick_half(e, subset);
	uint32_t found = search_run(search, half);
	uint32_t other = search->done ? NO_SLOT : search_run(search, half ^ 1);

	if (found == NO_SLOT)
		found = other;
	if (found == NO_SLOT)
		charge(search, run, search->steps - before);
	return found;
}

uint32_t
clique_find_touching(DcEngine *e, Node *clique, const Site *site,
					 const CoverTarget *ignore_covering)
{
	Search search = {.e = e,
					 .clique = clique,
					 .bvh = bvh_of(e, clique),
					 .query = {.touched = site, .ignore_covering = ignore_covering}};
	uint32_t fair = FAIR_STEPS * (uint32_t) bit_length(search.bvh->leaves);
	uint32_t found;

	ASSERT(e->shared->writing);

	if (e->shared->options.boxes_only)
		return subset_find(e, own_sites(clique), &search.query);

	/* An envelope's lattice reaches no farther than this. */
	if (!subset_may_match(e, own_sites(clique), &search.query))
		return NO_SLOT;
	if (envelope_find_touching(e, clique, site, &found))
		return found;
	found = search_run(&search, 1);
	if (search.steps > 2 * fair)
		envelope_note_slow_search(e, clique, site, search.steps - fair);
	return found;
}

bool
writer_visit_touching(DcEngine *e, Subset subset, const Site *site, SlotsVisitor visit,
					  void *arg)
{
	Search search = {.e = e,
					 .clique = subset.node,
					 .query.touched = site,
					 .visit = visit,
					 .arg = arg};
	Subset parts[MAX_PARTS];

	ASSERT(subset.run <= 1 && (e->shared->writing || e->owner != NULL));
	if (subset_is_leaf(e, subset) || e->shared->options.boxes_only)
		return subset_search(e, subset, &search.query, visit, arg);
	if (subset.run == 1)
	{
		search.bvh = bvh_of(e, subset.node);
		search_run(&search, 1);
		return search.done;
	}
	if (!subset_may_match(e, subset, &search.query))
		return false;
	for (int i = 0, count = subset_split(e, subset, parts); i < count; i++)
		if (writer_visit_touching(e, parts[i], site, visit, arg))
			return true;
	return false;
}

bool
cliques_find_touching(DcEngine *e, Node *a, Node *b, uint32_t *slots)
{
	int asker = b->count < a->count;
	const Node *asking = asker ? b : a;
	uint32_t start = engine_random(e, asking->used);

	for (uint32_t i = 0; i < asking->used; i++)
	{
		uint32_t slot = (start + i) % asking->used;
		Site site = slot_site(e, node_blocks(e, asking), slot);

		if (slot_is_vacant(e, node_blocks(e, asking), slot))
			continue;
		slots[asker] = slot;
		slots[!asker] = clique_find_touching(e, asker ? a : b, &site, NULL);
		if (slots[!asker] != NO_SLOT)
			return true;
		engine_poll(e, 2);
	}
	return false;
}
