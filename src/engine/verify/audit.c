/*
 * audit.c
 *	  Comparing an engine with the rows that it should hold.
 */
#include "engine/store/radix_sort.h"
#include "engine/update/lifecycle.h"
#include "engine/update/strategies.h"
#include "engine/verify/check.h"
#include "engine/verify/recluster.h"

typedef struct Audit
{
	DcEngine *e;
	DcMismatch *mismatch;
	const DcRow *rows;
	uint32_t count;
	Key *keys;
	bool *is_core;
	uint32_t *parent; /* the rows' true components, as a union-find forest */
} Audit;

/* Checks that the engine has the row as given, and returns its group. */
static Ref
find_row(const Audit *audit, uint32_t i)
{
	DcEngine *e = audit->e;
	const DcRow *row = &audit->rows[i];
	Place place = place_of_key(e, row->key);

	if (place.ref == 0)
		report_mismatch(e, audit->mismatch, "a row is missing from the index",
						&row->key);

	const Node *node = node_at(e, place.ref);
	Site stored = place_site(e, place);
	Site site = site_from_disk(&e->geometry, 0, row->disk);

	if (!sites_coincide(&stored, &site))
		report_mismatch(e, audit->mismatch, "a row's disk differs", &row->key);
	if (node_group(e, node) != group_find(e, &row->group))
		report_mismatch(e, audit->mismatch, "a row's group differs", &row->key);
	audit->keys[i] = stored.key;
	return node_group(e, node);
}

static void
cluster_rows(const Audit *audit)
{
	DcEngine *e = audit->e;
	SortItem *items = scratch_alloc(e, 2 * (size_t) audit->count * sizeof(SortItem));
	Site *sites = scratch_alloc(e, audit->count * sizeof(Site));

	for (uint32_t i = 0; i < audit->count; i++)
	{
		items[i] = sort_item(find_row(audit, i), i);
		audit->parent[i] = i;
		audit->is_core[i] = false;
		engine_poll(e, 20);
	}
	radix_sort(e, items, items + audit->count, audit->count);
	for (uint32_t first = 0, end = 0; first < audit->count; first = end)
	{
		for (; end < audit->count && item_code(items[end]) == item_code(items[first]);
			 end++)
		{
			uint32_t i = item_index(items[end]);

			sites[end] = site_from_disk(&e->geometry, i, audit->rows[i].disk);
			sites[end].least = audit->keys[i];
		}

		size_t cores = recluster(e, sites + first, end - first, audit->parent);

		for (size_t i = first; i < first + cores; i++)
			audit->is_core[sites[i].key] = true;
	}
	scratch_free(e, sites);
	scratch_free(e, items);
}

static void
compare_components(const Audit *audit)
{
	DcEngine *e = audit->e;
	Summary *summaries = scratch_alloc(e, audit->count * sizeof(Summary));
	uint64_t components = 0;

	memset(summaries, 0, audit->count * sizeof(Summary));
	for (uint32_t i = 0; i < audit->count; i++)
	{
		if (audit->parent[i] == RECLUSTER_NOISE)
			continue;
		summary_include(e, &summaries[recluster_find(audit->parent, i)],
						(Summary){audit->keys[i], 1});
		components += audit->parent[i] == i;
	}
	for (uint32_t i = 0; i < audit->count; i++)
	{
		Place place = place_of(e, audit->keys[i]);
		Ref root = root_at(e, place);

		if ((place_vertex(e, place) != 0) != audit->is_core[i] ||
			(root == 0) != (audit->parent[i] == RECLUSTER_NOISE))
			report_mismatch(e, audit->mismatch,
							"a row is not rightly core, border or noise",
							&audit->rows[i].key);
		if (root == 0)
			continue;

		Summary held = strategy_of(e)->reader->summary_of(e, root);
		Summary right = summaries[recluster_find(audit->parent, i)];

		if (held.least != right.least)
			report_mismatch(e, audit->mismatch, "a row has the wrong component",
							&audit->rows[i].key);
		if (held.weight != right.weight)
			report_mismatch(e, audit->mismatch, "a row's component has the wrong size",
							&audit->rows[i].key);
		engine_poll(e, 20);
	}
	if (components != strategy_of(e)->reader->count(e))
		report_mismatch(e, audit->mismatch, "the count of components is wrong", NULL);
	scratch_free(e, summaries);
}

static void
run_audit(DcEngine *e, const DcRow *rows, size_t count, DcMismatch *mismatch)
{
	if (count > MAX_ROWS)
		engine_fail(e, DC_TOO_LARGE);

	Audit audit = {e, mismatch, rows, (uint32_t) count, NULL, NULL, NULL};

	check_invariants(e, mismatch);
	audit.keys = scratch_alloc(e, count * sizeof(Key));
	audit.is_core = scratch_alloc(e, count * sizeof(bool));
	audit.parent = scratch_alloc(e, count * sizeof(uint32_t));
	cluster_rows(&audit);
	if (count != e->shared->rows)
		report_mismatch(e, mismatch, "the index has rows that the table does not",
						NULL);
	compare_components(&audit);
	scratch_free(e, audit.parent);
	scratch_free(e, audit.is_core);
	scratch_free(e, audit.keys);
}

DcStatus
dc_audit(DcEngine *e, const DcRow *rows, size_t count, DcMismatch *mismatch)
{
	ENTER(e, PHASE_READY);
	run_audit(e, rows, count, mismatch);
	return DC_OK;
}
