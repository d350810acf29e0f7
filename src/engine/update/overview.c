/*
 * overview.c
 *	  A second copy of an engine's sites, with all groups in one tree.
 *
 * A group's rows may lie anywhere, so no index of the groups' extents could tell which of
 * them have a row near one place.  The copies have no vertices: a key leads to the original.
 */
#include "engine/update/overview.h"

#include "engine/tree/bare_tree.h"
#include "engine/tree/bulk_load.h"
#include "engine/tree/staging.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"

/* It must add nothing to a summary, whose key could leave without it. */
static Site
copy_of(const Site *site)
{
	Site copy = *site;

	copy.weight = 0;
	return copy;
}

static void
stage(DcEngine *e, const Site *site, Ref group, void *unused)
{
	Site copy = copy_of(site);

	(void) group;
	(void) unused;
	staging_add(e, &copy);
}

void
overview_build(DcEngine *e)
{
	uint32_t count = e->tree->sites;
	SortItem *items = scratch_alloc(e, 2 * (size_t) count * sizeof(SortItem));
	Ref overview = e->tree->overview = bare_tree_create(e, 0);

	e->tree_work->staging.count = 0;
	tree_visit_sites(e, stage, NULL);
	for (uint32_t i = 0; i < count; i++)
		items[i] = sort_item(0, i);
	map_reserve(e, &e->tree->overview_places, count);
	if (count > 0)
		entry_at(e, overview)->tree = tree_bulk_load(
			e, overview, 0, grid_top_level(&e->geometry), items, items + count, count);
	scratch_free_all(e);
}

void
overview_update(DcEngine *e, DcKey given)
{
	Key key;

	if (!key_find(e, given, &key))
		return;

	Place present = place_of(e, key);
	Place copied = place_in_overview(e, key);
	Site site = present.ref != 0 ? place_site(e, present) : (Site){0};
	Site copy = copied.ref != 0 ? place_site(e, copied) : (Site){0};

	if (present.ref != 0 && copied.ref != 0 && sites_coincide(&site, &copy))
		return;
	if (copied.ref != 0)
		bare_tree_remove(e, copied);
	site = copy_of(&site);
	if (present.ref != 0)
		bare_tree_insert(e, e->tree->overview, &site);
	engine_poll(e, 20);
}

static DcStatus
try_building(DcEngine *e)
{
	GUARD(e);
	overview_build(e);
	return DC_OK;
}

/* It only takes new blocks, so the rest of the engine is sound wherever it stops. */
DcStatus
dc_add_overview(DcEngine *e)
{
	DcStatus status = engine_enter(e, PHASE_READY);

	if (status != DC_OK || e->shared->options.overview)
		return status;
	e->shared->writing = true;
	status = try_building(e);
	e->shared->writing = false;
	e->shared->options.overview = status == DC_OK;
	if (status != DC_OK)
	{
		e->tree->overview = 0;
		e->tree->overview_places = (Map){0};
	}
	return status;
}
