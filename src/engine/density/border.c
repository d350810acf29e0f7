/*
 * border.c
 *	  Border sites, each of which hangs on a core site as a weight.
 *
 * A fringe site touches fewer than min_points others, so finding its core is cheap.  A core
 * site does not list its border sites, but finds them again by searching the fringe.
 */
#include "engine/density/border.h"

#include "engine/proxy/proxy.h"
#include "engine/tree/clique_search.h"
#include "engine/tree/tree.h"

/* Writes a site's least key and weight, with the bounds over it. */
static void
store(DcEngine *e, const Node *node, uint32_t slot, Summary summary)
{
	DensityColumns *density = block_density(e, block_of(e, node_blocks(e, node), slot));

	density->least[slot % BLOCK_SLOTS] = summary.least;
	density->weight[slot % BLOCK_SLOTS] = summary.weight;
	if (node->bvh != 0)
		bvh_refit(e, node, slot, slot);
}

/* The same for a core site, whose vertex carries them. */
static void
set_carried(DcEngine *e, Place place, const Site *core, Summary carried)
{
	const Node *node = node_at(e, place.ref);
	Summary summary = cover_own_summary(e, core->vertex);

	store(e, node, place.slot, carried);
	summary_include(e, &summary, carried);
	summary.weight -= core->weight;
	if (summary.least == core->least && carried.least != core->least)
		summary = node_vertex_summary(e, node, core->vertex);
	cover_set_own_summary(e, core->vertex, summary);
}

void
border_unhang(DcEngine *e, const Site *site)
{
	if (site->weight == 0)
		return;

	Place place = place_of(e, site->least);
	Site core = place_site(e, place);
	Summary carried = {core.weight > 2 ? core.least : core.key, core.weight - 1};

	if (carried.least == site->key)
		key_list_push(e, &e->density_work->lightened, core.key);
	set_carried(e, place, &core, carried);
}

static void
search_fringe(DcEngine *e, Ref group, const Site *site, SlotsVisitor visit, void *arg)
{
	Ref fringe = tree_fringe(e, group);

	if (fringe != 0)
		subset_search(e, subtree(node_at(e, fringe)), &(DiskQuery){.touched = site},
					  visit, arg);
}

static bool
adopt_slots(DcEngine *e, const Slots *slots, void *arg)
{
	Site *core = arg;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		Site site = slots_site(e, slots, slot);

		/* One that is about to be core itself is doubtful already. */
		if (site.neighbors >= e->shared->options.min_points ||
			(site.weight > 0 && key_less(e, site.least, core->key)))
			continue;
		border_unhang(e, &site);
		store(e, slots->node, slots->first + slot, (Summary){core->key, 1});
		core->least = key_less(e, site.key, core->least) ? site.key : core->least;
		core->weight++;
	}
	return false;
}

void
borders_adopt(DcEngine *e, Ref group, Site *core)
{
	core->least = core->key;
	core->weight = 1;
	search_fringe(e, group, core, adopt_slots, core);
}

typedef struct BorderSearch
{
	Key core;
	uint32_t missing;
	SlotsVisitor visit;
	void *arg;
} BorderSearch;

static bool
pass_on_borders(DcEngine *e, const Slots *slots, void *arg)
{
	BorderSearch *search = arg;
	Slots borders = *slots;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		Site site = slots_site(e, slots, slot);

		if (site.weight == 0 || site.least != search->core)
			borders.mask = mask_minus(borders.mask, mask_of(slot));
	}
	search->missing -= mask_count(borders.mask);
	search->visit(e, &borders, search->arg);
	return search->missing == 0;
}

void
borders_visit(DcEngine *e, Ref group, const Site *core, SlotsVisitor visit, void *arg)
{
	if (core->weight > 1)
		search_fringe(e, group, core, pass_on_borders,
					  &(BorderSearch){core->key, core->weight - 1, visit, arg});
}

static bool
release_slots(DcEngine *e, const Slots *slots, void *unused)
{
	uint32_t slot;

	(void) unused;
	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		store(e, slots->node, slots->first + slot, (Summary){0, 0});
		key_list_push(e, &e->density_work->doubtful, slots_site(e, slots, slot).key);
	}
	return false;
}

void
borders_release(DcEngine *e, Ref group, const Site *core)
{
	borders_visit(e, group, core, release_slots, NULL);
}

static bool
include_keys(DcEngine *e, const Slots *slots, void *summary)
{
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
		summary_include(e, summary, (Summary){slots_site(e, slots, slot).key, 1});
	return false;
}

void
borders_reweigh(DcEngine *e, Place place)
{
	Site core = place_site(e, place);
	Summary carried = {core.key, 1};

	borders_visit(e, node_at(e, place.ref)->group, &core, include_keys, &carried);
	ASSERT(carried.weight == core.weight);
	set_carried(e, place, &core, carried);
}

void
border_hang(DcEngine *e, Place place)
{
	const Node *node = node_at(e, place.ref);
	Ref tree = entry_at(e, node_group(e, node))->tree;
	Site site = place_site(e, place);
	Summary cores = {0, 0};

	if (tree != 0 && site.neighbors > 1)
		writer_visit_touching(e, subtree(node_at(e, tree)), &site, include_keys,
							  &cores);
	if (cores.weight == 0 || (site.weight > 0 && site.least == cores.least))
		return;
	border_unhang(e, &site);
	store(e, node, place.slot, (Summary){cores.least, 1});

	Place hook = place_of(e, cores.least);
	Site core = place_site(e, hook);
	Summary carried = site_summary(e, &core);

	summary_include(e, &carried, (Summary){site.key, 1});
	set_carried(e, hook, &core, carried);
}
