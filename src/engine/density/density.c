/*
 * density.c
 *	  Core, border and noise: the strategy of an engine with min_points.
 *
 * The dynamic strategy connects the core sites, and knows nothing of the others.  A change
 * corrects the counts of its neighbours at once, after Gan and Tao (Dynamic Density Based
 * Clustering, 2017).  Those that cross min_points change trees when the batch ends, so a site
 * that a neighbour's step leaves as it was stays where it is.
 */
#include "engine/density/density.h"

#include "engine/density/border.h"
#include "engine/density/neighbors.h"
#include "engine/dynamic/dynamic.h"
#include "engine/proxy/proxy.h"
#include "engine/tree/bare_tree.h"
#include "engine/tree/tree.h"

Place
density_core_of(const DcEngine *e, Place place)
{
	Site site = place_site(e, place);

	if (site.vertex != 0)
		return place;
	return site.weight > 0 ? place_of(e, site.least) : (Place){0, 0};
}

Ref
density_open_fringe(DcEngine *e, Ref group)
{
	const MapEntry *entry = map_find(e, &e->tree->fringes, group);

	if (entry != NULL)
		return entry->ref;

	Ref fringe = bare_tree_create(e, group);

	map_add(e, &e->tree->fringes, group, fringe, 0);
	return fringe;
}

/* Puts a site in the tree that its count calls for. */
static void
put(DcEngine *e, Ref group, Site site)
{
	if (site.neighbors >= e->shared->options.min_points)
	{
		borders_adopt(e, group, &site);
		dynamic_strategy.insert(e, group, &site);
		return;
	}
	site.vertex = site.weight = 0;
	bare_tree_insert(e, density_open_fringe(e, group), &site);
	if (site.neighbors > 1)
		key_list_push(e, &e->density_work->doubtful, site.key);
}

static void
take_core(DcEngine *e, Place place, const Site *site)
{
	const Node *node = node_at(e, place.ref);

	borders_release(e, node->group, site);

	if (is_crowded(e, node) &&
		(node->count == e->shared->options.min_points || !bvh_outlasts_removal(node)))
		neighbors_resume(e, node);
	dynamic_strategy.remove(e, place);
}

static void
take_fringe(DcEngine *e, Place place, const Site *site)
{
	Ref fringe = node_at(e, place.ref)->group;

	border_unhang(e, site);
	bare_tree_remove(e, place);
	if (entry_at(e, fringe)->tree != 0)
		return;
	map_remove_ref(e, &e->tree->fringes, entry_at(e, fringe)->owner, fringe);
	arena_free(e, fringe, sizeof(Entry));
}

static void
take(DcEngine *e, Place place, const Site *site)
{
	if (site->vertex != 0)
		take_core(e, place, site);
	else
		take_fringe(e, place, site);
}

static void
insert_site(DcEngine *e, Ref group, const Site *given)
{
	Site site = *given;

	site.neighbors = 1 + neighbors_meet(e, group, &site, 1);
	put(e, group, site);
}

static bool
remove_site(DcEngine *e, Place place)
{
	Ref group = node_group(e, node_at(e, place.ref));
	Site site = place_site(e, place);

	take(e, place, &site);
	neighbors_meet(e, group, &site, -1);
	return true;
}

static void
reconsider(DcEngine *e, Place place)
{
	uint32_t min_points = e->shared->options.min_points;
	const Node *node = node_at(e, place.ref);
	Ref group = node_group(e, node);
	Site site = place_site(e, place);
	bool is_core = site.vertex != 0;

	if (is_core && site.neighbors < min_points && !is_crowded(e, node))
		site.neighbors = *slot_neighbors(e, node, place.slot) =
			neighbors_meet(e, group, &site, 0);
	else if (is_core)
		return;
	if (is_core != (site.neighbors >= min_points))
	{
		take(e, place, &site);
		put(e, group, site);
	}
	else if (!is_core)
		border_hang(e, place);
}

static void
settle(DcEngine *e)
{
	KeyList *doubtful = &e->density_work->doubtful;
	KeyList *lightened = &e->density_work->lightened;

	for (size_t i = 0; i < doubtful->count; i++)
	{
		Place place = place_of(e, doubtful->items[i]);

		if (i + PREFETCH_SITES < doubtful->count)
			places_prefetch(e, doubtful->items[i + PREFETCH_SITES]);
		if (place.ref != 0)
			reconsider(e, place);
		engine_poll(e, 20);
	}
	doubtful->count = 0;
	while (lightened->count > 0)
	{
		Place place = place_of(e, lightened->items[--lightened->count]);

		if (place.ref != 0 && place_vertex(e, place) != 0)
			borders_reweigh(e, place);
	}
	dynamic_strategy.settle(e);
}

static void
connect_tree(DcEngine *e, Ref tree)
{
	dynamic_strategy.connect(e, tree);
}

static bool
relies_on_horizon(const DcEngine *e)
{
	return dynamic_strategy.relies_on_horizon(e);
}

const Strategy density_strategy = {.connect = connect_tree,
								   .insert = insert_site,
								   .remove = remove_site,
								   .settle = settle,
								   .relies_on_horizon = relies_on_horizon,
								   .prefetch = proxy_prefetch,
								   .reader = &proxy_reader};
