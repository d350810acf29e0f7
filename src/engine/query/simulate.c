/*
 * simulate.c
 *	  The state of the table as rows are removed one by one.
 *
 * The order is known beforehand, so we play it backward: an insert-only engine starts
 * from the rows that stay, and the largest component can then only grow.
 */
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/prefetch.h"
#include "engine/update/temporary.h"

#define RUN_SLOTS 32
#define LOOKUP_BATCH 16

typedef struct Replay
{
	DcEngine *engine;
	DcEngine *notes; /* holds the map */
	Map leaving; /* from each run of a node's slots to those that some step removes, as bits */
	int64_t next_key;
	uint64_t largest;
} Replay;

static DcGroup
replayed_group(const Ref *group)
{
	return (DcGroup){{group, sizeof(Ref)}, *group};
}

static DcRow
replayed_row(const DcEngine *e, Replay *replay, const Site *site, const Ref *group)
{
	return (DcRow){.key.integer = replay->next_key++,
				   .disk = site_disk(&e->geometry, site),
				   .group = replayed_group(group)};
}

static inline Key
run_of(Place place)
{
	return (Key) ((uint64_t) place.ref << 32 | place.slot / RUN_SLOTS);
}

/* Returns false if it is leaving already. */
static bool
mark_leaving(Replay *replay, Place place)
{
	MapEntry *run = map_find(replay->notes, &replay->leaving, run_of(place));
	uint32_t bit = 1U << place.slot % RUN_SLOTS;

	if (run == NULL)
		map_add(replay->notes, &replay->leaving, run_of(place), place.ref, bit);
	else if ((run->slot & bit) != 0)
		return false;
	else
		run->slot |= bit;
	return true;
}

static void
load_staying(DcEngine *e, Ref ref, void *arg)
{
	Replay *replay = arg;
	const Node *node = node_at(e, ref);
	const MapEntry *run = NULL;

	for (Place place = {ref, 0}; place.slot < node->used; place.slot++)
	{
		if (place.slot % RUN_SLOTS == 0)
			run = map_find(replay->notes, &replay->leaving, run_of(place));
		if ((run != NULL && (run->slot >> place.slot % RUN_SLOTS & 1)) ||
			slot_is_vacant(e, node_blocks(e, node), place.slot))
			continue;

		Site site = place_site(e, place);
		DcRow row = replayed_row(e, replay, &site, &node->group);

		dc_load(replay->engine, &row, 1);
	}
}

static void
note_size(void *arg, DcComponent component)
{
	Replay *replay = arg;

	if (component.size > replay->largest)
		replay->largest = component.size;
}

static void
put_back(DcEngine *e, Replay *replay, Place place)
{
	Site site = place_site(e, place);
	DcChange change = {replayed_row(e, replay, &site, &node_at(e, place.ref)->group),
					   true};
	DcComponent component;

	dc_apply(replay->engine, &change, 1);
	dc_find_component(replay->engine, change.row.key, &component);
	note_size(replay, component);
}

static void
look_ahead(const DcEngine *e, const Replay *replay, const Place *removed)
{
	Upcoming sites[PREFETCH_SITES];
	size_t count = 0;

	for (size_t i = 0; i < PREFETCH_SITES; i++)
		if (removed[i].ref != 0)
			prefetch_range(node_at(e, removed[i].ref), 128);
	for (size_t i = 0; i < PREFETCH_SITES; i++)
		if (removed[i].ref != 0)
			prefetch_range(block_of(e, node_blocks(e, node_at(e, removed[i].ref)),
									removed[i].slot),
						   e->block_size);
	for (size_t i = 0; i < PREFETCH_SITES; i++)
	{
		if (removed[i].ref == 0)
			continue;

		DcGroup group = replayed_group(&node_at(e, removed[i].ref)->group);

		sites[count] = (Upcoming){place_site(e, removed[i]),
								  group_find(replay->engine, &group), MOTION_COMES};
		sites[count].site.key = replay->next_key + (int64_t) count;
		count++;
	}
	prefetch_sites(replay->engine, sites, count);
}

static void
simulate(DcEngine *e, const DcKey *keys, size_t count, DcStep *steps)
{
	DcEngine *notes = engine_create_temporary(e, DC_DYNAMIC, false);
	Replay replay = {.notes = notes,
					 .engine = engine_create_temporary(e, DC_INCREMENTAL,
													   e->shared->options.grouped)};
	Place *removed = scratch_alloc(e, count * sizeof(Place));
	DcStats stats;

	/* Sites that come later must not outgrow the horizon, each time at the cost of a build. */
	replay.engine->tree->widest = e->tree->widest;
	for (size_t i = 0; i < count; i++)
	{
		if (i % LOOKUP_BATCH == 0)
			places_of_keys(e, &keys[i],
						   count - i < LOOKUP_BATCH ? count - i : LOOKUP_BATCH,
						   &removed[i]);
		if (removed[i].ref != 0 && !mark_leaving(&replay, removed[i]))
			removed[i].ref = 0;
		engine_poll(e, 10);
	}
	tree_visit_all(e, load_staying, &replay);
	dc_destroy(notes);
	dc_build(replay.engine);
	dc_visit_components(replay.engine, note_size, &replay);
	for (size_t i = count; i-- > 0;)
	{
		if ((i + 1) % PREFETCH_SITES == 0)
			look_ahead(e, &replay, removed + i + 1 - PREFETCH_SITES);
		dc_get_stats(replay.engine, &stats);
		steps[i + 1] = (DcStep){stats.components, replay.largest};
		if (removed[i].ref != 0)
			put_back(e, &replay, removed[i]);
	}
	dc_get_stats(replay.engine, &stats);
	steps[0] = (DcStep){stats.components, replay.largest};
	dc_destroy(replay.engine);
	scratch_free(e, removed);
}

DcStatus
dc_simulate_removal(DcEngine *e, const DcKey *keys, size_t count, DcStep *steps)
{
	ENTER(e, PHASE_READY);
	if (e->dense)
		return DC_UNSUPPORTED;
	simulate(e, keys, count, steps);
	return DC_OK;
}
