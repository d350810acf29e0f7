/*
 * audit.c
 *	  Comparing an engine with the rows that it should hold.
 */
#include "engine/verify/check.h"

#include "engine/update/lifecycle.h"

#include "engine/store/radix_sort.h"
#include "engine/strategy/strategy.h"
#include "engine/verify/recluster.h"

typedef struct Audit
{
	DcEngine *e;
	DcMismatch *mismatch;
	const DcRow *rows;
	uint32_t count;
	Key *keys;
	uint32_t *parent; /* the rows' true components, as a union-find forest */
} Audit;

/* Checks that the engine has the row as given, and returns its group. */
static Ref
find_row(const Audit *audit, uint32_t i)
{
	DcEngine *e = audit->e;
	const DcRow *row = &audit->rows[i];
	const MapEntry *entry = site_of_key(e, row->key);

	if (entry == NULL)
		report_mismatch(e, audit->mismatch, "a row is missing from the index",
						&row->key);

	const Node *node = node_at(e, entry->ref);
	Site stored = mapped_site(e, entry);
	Site site = site_from_disk(&e->geometry, 0, row->disk);

	if (!sites_coincide(&stored, &site))
		report_mismatch(e, audit->mismatch, "a row's disk differs", &row->key);
	if (node->group != group_find(e, &row->group))
		report_mismatch(e, audit->mismatch, "a row's group differs", &row->key);
	audit->keys[i] = stored.key;
	return node->group;
}

static void
cluster_rows(const Audit *audit)
{
	DcEngine *e = audit->e;
	Seed *seeds = scratch_alloc(e, 2 * (size_t) audit->count * sizeof(Seed));
	Site *sites = scratch_alloc(e, audit->count * sizeof(Site));

	for (uint32_t i = 0; i < audit->count; i++)
	{
		seeds[i] = make_seed(find_row(audit, i), i);
		audit->parent[i] = i;
		engine_poll(e, 20);
	}
	sort_seeds(e, seeds, seeds + audit->count, audit->count);
	for (uint32_t first = 0, end = 0; first < audit->count; first = end)
	{
		for (; end < audit->count && seed_code(seeds[end]) == seed_code(seeds[first]);
			 end++)
		{
			uint32_t i = seed_index(seeds[end]);

			sites[end] = site_from_disk(&e->geometry, i, audit->rows[i].disk);
		}
		recluster(e, sites + first, end - first, audit->parent);
	}
	scratch_free(e, sites);
	scratch_free(e, seeds);
}

static void
compare_components(const Audit *audit)
{
	DcEngine *e = audit->e;
	Load *loads = scratch_alloc(e, audit->count * sizeof(Load));
	uint64_t components = 0;

	memset(loads, 0, audit->count * sizeof(Load));
	for (uint32_t i = 0; i < audit->count; i++)
	{
		load_include(e, &loads[recluster_find(audit->parent, i)],
					 (Load){audit->keys[i], 1});
		components += audit->parent[i] == i;
	}
	for (uint32_t i = 0; i < audit->count; i++)
	{
		const MapEntry *entry = map_find(e, &e->shared->sites, audit->keys[i]);
		Load held = strategy_of(e)->reading->load_of(
			e, root_of(e, mapped_site(e, entry).vertex));
		Load right = loads[recluster_find(audit->parent, i)];

		if (held.least != right.least)
			report_mismatch(e, audit->mismatch, "a row has the wrong component",
							&audit->rows[i].key);
		if (held.weight != right.weight)
			report_mismatch(e, audit->mismatch, "a row's component has the wrong size",
							&audit->rows[i].key);
		engine_poll(e, 20);
	}
	if (components != e->shared->graph_components - e->shared->hung_components)
		report_mismatch(e, audit->mismatch, "the count of components is wrong", NULL);
	scratch_free(e, loads);
}

static void
run_audit(DcEngine *e, const DcRow *rows, size_t count, DcMismatch *mismatch)
{
	if (count > MAX_ROWS)
		engine_fail(e, DC_TOO_LARGE);

	Audit audit = {e, mismatch, rows, (uint32_t) count, NULL, NULL};

	check_invariants(e, mismatch);
	audit.keys = scratch_alloc(e, count * sizeof(Key));
	audit.parent = scratch_alloc(e, count * sizeof(uint32_t));
	cluster_rows(&audit);
	if (count != e->shared->rows)
		report_mismatch(e, mismatch, "the index has rows that the table does not",
						NULL);
	compare_components(&audit);
	scratch_free(e, audit.parent);
	scratch_free(e, audit.keys);
}

DcStatus
dc_audit(DcEngine *e, const DcRow *rows, size_t count, DcMismatch *mismatch)
{
	ENTER(e, PHASE_READY);
	run_audit(e, rows, count, mismatch);
	return DC_OK;
}
