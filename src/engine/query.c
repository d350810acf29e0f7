/*
 * query.c
 *	  Questions about components.  Nothing here writes to the shared state.
 *
 * Finding a row's component climbs the cluster forest, O(log n) steps, and climbs
 * again for each cover that it hangs on.
 */
#include "cover.h"
#include "lifecycle.h"
#include "tree.h"

static Ref
main_root_of_key(const DcEngine *e, DcKey key)
{
	const MapEntry *entry = NULL;
	Key word;

	if (key_find(e, key, &word))
		entry = map_find(e, &e->shared->sites, word);
	if (entry == NULL)
		return 0;
	return cover_main_root(
		e, *slot_vertex(e, node_packs(e, node_at(e, entry->ref)), entry->slot));
}

static DcComponent
describe(const DcEngine *e, Ref root)
{
	const Cluster *cluster = cluster_at(e, root);

	return (DcComponent){key_export(e, cluster->least), cluster->weight};
}

DcStatus
dc_get_stats(DcEngine *e, DcStats *stats)
{
	const Shared *shared = e->shared;

	*stats = (DcStats){.rows = shared->rows,
					   .components = shared->graph_components - shared->hung_components,
					   .memory_bytes = sizeof(Shared) + shared->arena.held,
					   .vertices = shared->vertices,
					   .edges = shared->edges};
	return shared->writing ? DC_BROKEN : DC_OK;
}

DcStatus
dc_find_duplicate(DcEngine *e, DcKey *key)
{
	DcStatus status = engine_enter(e, PHASE_READY);
	uint32_t position = 0;

	if (status != DC_OK)
		return status;
	if (e->shared->spares_by_key.count == 0)
		return DC_NOT_FOUND;
	*key = key_export(e, map_iterate(e, &e->shared->spares_by_key, &position)->word);
	return DC_OK;
}

DcStatus
dc_are_connected(DcEngine *e, DcKey a, DcKey b, bool *connected)
{
	DcStatus status = engine_enter(e, PHASE_READY);

	if (status != DC_OK)
		return status;

	Ref first = main_root_of_key(e, a);
	Ref second = main_root_of_key(e, b);

	*connected = first == second;
	return first != 0 && second != 0 ? DC_OK : DC_NOT_FOUND;
}

DcStatus
dc_find_component(DcEngine *e, DcKey key, DcComponent *component)
{
	DcStatus status = engine_enter(e, PHASE_READY);

	if (status != DC_OK)
		return status;

	Ref root = main_root_of_key(e, key);

	if (root == 0)
		return DC_NOT_FOUND;
	*component = describe(e, root);
	return DC_OK;
}

static void
push_anchored(DcEngine *e, const Node *node, RefList *roots)
{
	Ref anchored[TILE_SLOTS];
	uint32_t count = cover_anchored_roots(e, node, anchored);

	for (uint32_t i = 0; i < count; i++)
		list_push(e, roots, anchored[i]);
	engine_poll(e, 50);
}

/* Lists the roots anchored in a node or below it, short of claimed nodes below. */
static void
list_roots(DcEngine *e, const Node *node, RefList *roots)
{
	if (node->tally_is_fresh && node->tally.components == 0)
		return;
	push_anchored(e, node, roots);
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0 && node_at(e, node->child[half])->cover == 0)
			list_roots(e, node_at(e, node->child[half]), roots);
}

static void
visit_vertex_keys(DcEngine *e, Ref vertex, DcKeyVisitor visit, void *arg)
{
	const Node *node = node_at(e, vertex_at(e, vertex)->node);
	Pack *packs = node_packs(e, node);

	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		if (*slot_vertex(e, packs, slot) == vertex && !slot_is_vacant(e, packs, slot))
			visit(arg, key_export(e, slot_key(e, packs, slot)));
		engine_poll(e, 1);
	}
}

static void
visit_members(DcEngine *e, Ref root, DcKeyVisitor visit, void *arg)
{
	RefList pending = {0};

	list_push(e, &pending, root);
	while (pending.count > 0)
	{
		Ref ref = list_pop(&pending);
		Cluster *cluster = cluster_at(e, ref);

		for (unsigned i = 0; i < cluster->count; i++)
			list_push(e, &pending, cluster_children(e, cluster)[i]);
		if (cluster->level > 0)
			continue;
		visit_vertex_keys(e, ref, visit, arg);
		for (Ref claim = vertex_at(e, ref)->claims; claim != 0;
			 claim = node_at(e, claim)->next_claim)
			list_roots(e, node_at(e, claim), &pending);
	}
	scratch_free(e, pending.items);
}

DcStatus
dc_visit_members(DcEngine *e, DcKey key, DcKeyVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);

	Ref root = main_root_of_key(e, key);

	if (root == 0)
		return DC_NOT_FOUND;
	visit_members(e, root, visit, arg);
	return DC_OK;
}

static void
visit_components(DcEngine *e, DcComponentVisitor visit, void *arg)
{
	RefList roots = {0};
	uint32_t position = 0;
	const MapEntry *group;

	while ((group = map_iterate(e, &e->shared->groups, &position)) != NULL)
	{
		Ref tree = entry_at(e, group->ref)->tree;

		if (tree != 0)
			list_roots(e, node_at(e, tree), &roots);
		while (roots.count > 0)
		{
			visit(arg, describe(e, list_pop(&roots)));
			engine_poll(e, 10);
		}
	}
	scratch_free(e, roots.items);
}

DcStatus
dc_visit_components(DcEngine *e, DcComponentVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	visit_components(e, visit, arg);
	return DC_OK;
}

typedef struct Labelling
{
	DcLabelVisitor visit;
	void *arg;
} Labelling;

static void
label_node(DcEngine *e, Ref ref, void *arg)
{
	const Labelling *labelling = arg;
	const Node *node = node_at(e, ref);
	Ref vertices[TILE_SLOTS];
	uint32_t count = node_list_vertices(e, node, vertices);

	for (uint32_t i = 0; i < count; i++)
	{
		DcComponent component = describe(e, cover_main_root(e, vertices[i]));
		Pack *packs = node_packs(e, node);

		for (uint32_t first = 0; first < node->used; first += MASK_SLOTS)
		{
			Mask slots = node->crowd != 0 ? mask_first(node->used - first)
										  : node_members(e, node, vertices[i]);
			uint32_t slot;

			while (mask_take(&slots, &slot))
				if (!slot_is_vacant(e, packs, first + slot))
					labelling->visit(labelling->arg,
									 key_export(e, slot_key(e, packs, first + slot)),
									 component);
			engine_poll(e, 20);
		}
	}
}

DcStatus
dc_visit_labels(DcEngine *e, DcLabelVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	tree_visit_all(e, label_node, &(Labelling){visit, arg});
	return DC_OK;
}
