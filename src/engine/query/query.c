/*
 * query.c
 *	  Questions about single rows, and counts.  Nothing here writes to the shared state.
 *
 * Finding a row's component climbs the cluster forest, O(log n) steps, and climbs
 * again for each cover that it hangs on.
 */
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/rebuild.h"
#include "engine/update/strategies.h"

#define SIZE_SAMPLES 64

static Ref
root_of_key(const DcEngine *e, DcKey key)
{
	return root_at(e, place_of_key(e, key));
}

DcStatus
dc_get_stats(DcEngine *e, DcStats *stats)
{
	const Shared *shared = e->shared;

	*stats = (DcStats){.rows = shared->rows,
					   .components = strategy_of(e)->reader->count(e),
					   .memory_bytes = sizeof(EngineState) + shared->arena.held,
					   .trees = shared->options.overview ? 1 : shared->groups.count,
					   .strategy = shared->options.strategy,
					   .wasteful = engine_is_due_for_compaction(e)};
	return shared->writing ? DC_BROKEN : DC_OK;
}

DcStatus
dc_find_duplicate(DcEngine *e, DcKey *key)
{
	DcStatus status = engine_enter(e, PHASE_READY);
	uint32_t position = 0;

	if (status != DC_OK)
		return status;
	if (e->strategy->duplicates_by_key.count == 0)
		return DC_NOT_FOUND;
	*key =
		key_export(e, map_iterate(e, &e->strategy->duplicates_by_key, &position)->word);
	return DC_OK;
}

DcStatus
dc_are_connected(DcEngine *e, DcKey a, DcKey b, bool *connected)
{
	DcStatus status = engine_enter(e, PHASE_READY);

	if (status != DC_OK)
		return status;

	const ComponentReader *reader = strategy_of(e)->reader;
	Place places[2];
	Ref vertices[2];

	*connected = false;
	places_of_keys(e, (DcKey[]){a, b}, 2, places);
	for (int i = 0; i < 2; i++)
	{
		places[i] = core_at(e, places[i]);
		if (places[i].ref == 0)
			return DC_NOT_FOUND;
		vertices[i] = place_vertex(e, places[i]);
	}
	*connected = reader->are_joined != NULL
					 ? reader->are_joined(e, vertices[0], vertices[1])
					 : root_of(e, vertices[0]) == root_of(e, vertices[1]);
	return DC_OK;
}

DcStatus
dc_find_component(DcEngine *e, DcKey key, DcComponent *component)
{
	DcStatus status = engine_enter(e, PHASE_READY);

	if (status != DC_OK)
		return status;

	Ref root = root_of_key(e, key);

	if (root == 0)
		return DC_NOT_FOUND;
	*component = describe_root(e, root);
	return DC_OK;
}

DcStatus
dc_find_core(DcEngine *e, DcKey key, DcKey *core)
{
	DcStatus status = engine_enter(e, PHASE_READY);

	if (status != DC_OK)
		return status;

	Place place = core_at(e, place_of_key(e, key));

	if (place.ref == 0)
		return DC_NOT_FOUND;
	*core = key_export(e, place_site(e, place).key);
	return DC_OK;
}

DcStatus
dc_is_core(DcEngine *e, DcKey key, bool *core)
{
	DcStatus status = engine_enter(e, PHASE_READY);

	if (status != DC_OK)
		return status;

	Place place = place_of_key(e, key);

	*core = place.ref != 0 && place_vertex(e, place) != 0;
	return place.ref != 0 ? DC_OK : DC_NOT_FOUND;
}

/* The vertex of a site of a subtree, all with about the same chance; or zero. */
static Ref
any_vertex(DcEngine *e, const Node *node)
{
	for (uint32_t rank = engine_random(e, node->total); rank >= node->count;)
	{
		const Node *lower = node->child[0] != 0 ? node_at(e, node->child[0]) : NULL;

		rank -= node->count;
		if (lower != NULL && rank < lower->total)
			node = lower;
		else if (node->child[1] == 0)
			return 0;
		else
		{
			rank -= lower != NULL ? lower->total : 0;
			node = node_at(e, node->child[1]);
		}
	}

	uint32_t slot = engine_random(e, node->used);

	return slot_is_vacant(e, node_blocks(e, node), slot)
			   ? 0
			   : *slot_vertex(e, node_blocks(e, node), slot);
}

/* The groups come in a hash's order, so the first few are as good as any. */
DcStatus
dc_estimate_size(DcEngine *e, double *size)
{
	DcStatus status = engine_enter(e, PHASE_READY);
	uint32_t groups = e->shared->groups.count;
	uint64_t position = 0;
	double rows = 0;
	double sum = 0;
	const Node *tree;

	if (status != DC_OK)
		return status;
	for (uint32_t samples = 0;
		 samples < SIZE_SAMPLES && (tree = tree_iterate(e, &position)) != NULL;)
	{
		for (uint32_t i = 0; i * groups < SIZE_SAMPLES; i++, samples++)
		{
			Ref vertex = any_vertex(e, tree);

			rows += vertex != 0 ? tree->total : 0;
			sum += vertex != 0 ? tree->total *
									 (double) describe_root(e, root_of(e, vertex)).size
							   : 0;
		}
	}
	*size = rows > 0 ? sum / rows : 0;
	return DC_OK;
}

DcStatus
dc_find_disk(DcEngine *e, DcKey key, DcDisk *disk)
{
	DcStatus status = engine_enter(e, PHASE_READY);

	if (status != DC_OK)
		return status;

	Place place = place_of_key(e, key);

	if (place.ref == 0)
		return DC_NOT_FOUND;

	Site site = place_site(e, place);

	*disk = site_disk(&e->geometry, &site);
	return DC_OK;
}

DcDisk
dc_stored_disk(const DcEngine *e, DcDisk disk)
{
	Site site = site_from_disk(&e->geometry, 0, disk);

	return site_disk(&e->geometry, &site);
}
