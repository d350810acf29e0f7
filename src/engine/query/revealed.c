/*
 * revealed.c
 *	  Which rows of one engine stop touching any of another's, as those are removed.
 *
 * This is the revealing structure on its own: a set for each group of the covering
 * engine, or one for all if groups play no part, and an assignment for each row of the
 * other.
 */
#include "engine/reveal/reveal.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/temporary.h"

/* All of an engine's sites, and the group of each. */
typedef struct GroupedSites
{
	SiteList sites;
	RefList groups;
} GroupedSites;

typedef struct RevealRun
{
	DcEngine *cover;
	DcEngine *clients;
	bool grouped;
	DcRevealedVisitor visit;
	void *arg;

	GroupedSites client_rows;
	GroupedSites cover_rows;

	DcEngine *store; /* of the sets and these maps */
	Map sets;        /* by group */
	Map places;      /* of the covering sites still there, by key */
} RevealRun;

static void
list_site(DcEngine *e, const Site *site, Ref group, void *arg)
{
	GroupedSites *rows = arg;

	site_list_push(e, &rows->sites, site);
	list_push(e, &rows->groups, group);
}

static void
make_set(RevealRun *r, Ref group, Site *sites, size_t count)
{
	Ref set = arena_alloc_zero(r->store, sizeof(Node));

	map_add(r->store, &r->sets, group, set, 0);
	reveal_fill(r->store, set, sites, count);
	for (uint32_t slot = 0; slot < count; slot++)
	{
		map_add(r->store, &r->places, sites[slot].key, set, slot);
		engine_poll(r->store, 5);
	}
}

static void
make_sets(RevealRun *r)
{
	Site *sites = r->cover_rows.sites.items;
	const Ref *groups = r->cover_rows.groups.items;
	size_t count = r->cover_rows.sites.count;

	map_reserve(r->store, &r->places, (uint32_t) count);
	for (size_t first = 0, end = 0; first < count; first = end)
	{
		Ref group = groups[first];

		while (end < count && (!r->grouped || groups[end] == group))
			end++;
		make_set(r, r->grouped ? group : 0, sites + first, end - first);
	}
}

static bool
assign_client(const RevealRun *r, Ref set, uint32_t client)
{
	return reveal_assign(r->store, set,
						 &(DiskQuery){.touched = &r->client_rows.sites.items[client]},
						 client, 0) != 0;
}

static void
assign_clients(const RevealRun *r)
{
	for (uint32_t client = 0; client < r->client_rows.sites.count; client++)
	{
		DcGroup value = group_export(r->clients, r->client_rows.groups.items[client]);
		const MapEntry *set =
			map_find(r->store, &r->sets, r->grouped ? group_find(r->cover, &value) : 0);

		if (set != NULL)
			assign_client(r, set->ref, client);
	}
}

static void
remove_key(RevealRun *r, DcKey key, size_t step)
{
	MapEntry *entry;
	Key word;
	Ref ref;

	if (!key_find(r->cover, key, &word) ||
		(entry = map_find(r->store, &r->places, word)) == NULL)
		return;

	MapEntry place = *entry;

	map_remove(r->store, &r->places, entry);
	reveal_remove(r->store, place.ref, place.slot);
	while ((ref = reveal_any_assignment(r->store, place.ref, place.slot)) != 0)
	{
		uint32_t client = assignment_at(r->store, ref)->assignee;

		reveal_unassign(r->store, ref);
		if (!assign_client(r, place.ref, client))
			r->visit(r->arg, step,
					 key_export(r->clients, r->client_rows.sites.items[client].key));
	}
}

static void
play(RevealRun *r, const DcKey *keys, size_t count)
{
	r->store = engine_create_temporary(r->cover, DC_DYNAMIC, false);
	tree_visit_sites(r->cover, list_site, &r->cover_rows);
	make_sets(r);
	scratch_free(r->cover, r->cover_rows.sites.items);
	scratch_free(r->cover, r->cover_rows.groups.items);
	assign_clients(r);
	for (size_t step = 0; step < count; step++)
	{
		remove_key(r, keys[step], step);
		engine_poll(r->cover, 10);
	}
	dc_destroy(r->store);
}

/* Each engine's failures return through a function of its own. */
static DcStatus
list_clients(RevealRun *r)
{
	ENTER(r->clients, PHASE_READY);
	tree_visit_sites(r->clients, list_site, &r->client_rows);
	return DC_OK;
}

static DcStatus
play_on_cover(RevealRun *r, const DcKey *keys, size_t count)
{
	ENTER(r->cover, PHASE_READY);
	play(r, keys, count);
	return DC_OK;
}

DcStatus
dc_visit_revealed(DcEngine *cover, DcEngine *clients, const DcKey *keys, size_t count,
				  DcRevealedVisitor visit, void *arg)
{
	RevealRun r = {.cover = cover,
				   .clients = clients,
				   .grouped = cover->shared->options.grouped &&
							  clients->shared->options.grouped,
				   .visit = visit,
				   .arg = arg};
	DcStatus status = list_clients(&r);

	if (status == DC_OK)
		status = play_on_cover(&r, keys, count);
	scratch_free_all(clients);
	return status;
}
