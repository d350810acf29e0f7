/*
 * nearby.c
 *	  Questions about the rows that touch one disk.
 */
#include <stdlib.h>

#include "engine/reveal/sample.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/strategies.h"

#define GROUP_TREES 2

/* Writes the trees that a group has, of its core and its fringe, and returns how many. */
static int
group_trees(const DcEngine *e, Ref group, Subset *trees)
{
	Ref roots[GROUP_TREES] = {entry_at(e, group)->tree, tree_fringe(e, group)};
	int count = 0;

	for (int i = 0; i < GROUP_TREES; i++)
		if (roots[i] != 0)
			trees[count++] = subtree(node_at(e, roots[i]));
	return count;
}

/* Lists trees that have every site once between them.  The caller frees the list. */
static Subset *
list_all_trees(DcEngine *e, size_t *count)
{
	Ref overview = e->tree->overview;
	Subset *trees = scratch_alloc(
		e, GROUP_TREES * (overview != 0 ? 1 : (size_t) e->shared->groups.count) *
			   sizeof(Subset));
	uint64_t position = 0;
	Ref group;

	*count = overview != 0 ? (size_t) group_trees(e, overview, trees) : 0;
	while (overview == 0 &&
		   (group = lookup_iterate(e, &e->shared->groups, &position)) != 0)
		*count += (size_t) group_trees(e, group, trees + *count);
	return trees;
}

typedef struct Neighborhood
{
	Key centre;
	DcKeyVisitor visit;
	void *arg;
} Neighborhood;

static bool
list_neighbors(DcEngine *e, const Slots *slots, void *arg)
{
	const Neighborhood *neighborhood = arg;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		Key key = slots_site(e, slots, slot).key;

		if (key != neighborhood->centre)
			neighborhood->visit(neighborhood->arg, key_export(e, key));
	}
	return false;
}

DcStatus
dc_visit_neighbors(DcEngine *e, DcKey key, DcKeyVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);

	Place place = place_of_key(e, key);

	if (place.ref == 0)
		return DC_NOT_FOUND;

	Site site = place_site(e, place);
	Subset trees[GROUP_TREES];

	for (int i = group_trees(e, node_group(e, node_at(e, place.ref)), trees); i-- > 0;)
		subset_search(e, trees[i], &(DiskQuery){.touched = &site}, list_neighbors,
					  &(Neighborhood){site.key, visit, arg});
	return DC_OK;
}

static Site
query_site(DcEngine *e, DcDisk disk)
{
	if (dc_disk_fault(&e->shared->options.metric, &disk) != DC_DISK_OK)
		engine_fail(e, DC_BAD_DISK);
	return site_from_disk(&e->geometry, 0, disk);
}

static bool
push_roots(DcEngine *e, const Slots *slots, void *list)
{
	RefList *roots = list;
	Ref vertex = 0;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		Site site = slots_site(e, slots, slot);
		bool direct = site.vertex != 0 && slots->node->group != e->tree->overview;

		if (direct && site.vertex == vertex)
			continue;
		vertex = site.vertex;

		Ref root = direct ? root_of(e, vertex) : root_at(e, place_of(e, site.key));

		if (root != 0 && (roots->count == 0 || roots->items[roots->count - 1] != root))
			list_push(e, roots, root);
	}
	return false;
}

/* One site of a clique speaks for all, unless it is in a fringe or the overview. */
static void
find_roots(DcEngine *e, Subset subset, const Site *site, RefList *roots)
{
	DiskQuery query = {.touched = site};
	Subset parts[MAX_PARTS];

	if (subset.run == 0 && subset_may_match(e, subset, &query))
	{
		for (int i = subset_split(e, subset, parts); i-- > 0;)
			find_roots(e, parts[i], site, roots);
	}
	else if (subset.run != 0 &&
			 (subset.node->is_tile || entry_at(e, subset.node->group)->references == 0))
		subset_search(e, subset, &query, push_roots, roots);
	else if (subset.run != 0)
	{
		uint32_t slot = subset_find(e, subset, &query);

		if (slot != NO_SLOT)
			push_roots(e, &(Slots){subset.node, slot, mask_of(0)}, roots);
	}
}

static int
compare_refs(const void *a, const void *b)
{
	return (*(const Ref *) a > *(const Ref *) b) -
		   (*(const Ref *) a < *(const Ref *) b);
}

/* Visits each root of a list once, and frees the list. */
static void
visit_roots(DcEngine *e, RefList *roots, DcComponentVisitor visit, void *arg)
{
	if (roots->count > 0)
		qsort(roots->items, roots->count, sizeof(Ref), compare_refs);
	for (size_t i = 0; i < roots->count; i++)
	{
		if (i == 0 || roots->items[i] != roots->items[i - 1])
			visit(arg, describe_root(e, roots->items[i]));
		engine_poll(e, 5);
	}
	scratch_free(e, roots->items);
}

static Site
site_at_any_time(DcEngine *e, DcDisk disk)
{
	disk.time = 0;

	Site site = query_site(e, disk);

	site.time = ANY_TIME;
	return site;
}

static void
visit_touching(DcEngine *e, Site site, DcComponentVisitor visit, void *arg)
{
	RefList roots = {0};
	size_t count;
	Subset *trees = list_all_trees(e, &count);

	for (size_t i = 0; i < count; i++)
		find_roots(e, trees[i], &site, &roots);
	scratch_free(e, trees);
	visit_roots(e, &roots, visit, arg);
}

static void
visit_adjacent(DcEngine *e, const DcRow *row, DcComponentVisitor visit, void *arg)
{
	Site site = query_site(e, row->disk);
	Ref group = group_find(e, &row->group);
	RefList roots = {0};

	if (group != 0 && entry_at(e, group)->tree != 0)
		find_roots(e, subtree(node_at(e, entry_at(e, group)->tree)), &site, &roots);
	visit_roots(e, &roots, visit, arg);
}

typedef struct FringeListing
{
	DcDiskVisitor visit;
	void *arg;
} FringeListing;

static bool
list_disks(DcEngine *e, const Slots *slots, void *arg)
{
	const FringeListing *listing = arg;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		Site site = slots_site(e, slots, slot);

		listing->visit(listing->arg, key_export(e, site.key),
					   site_disk(&e->geometry, &site));
	}
	return false;
}

DcStatus
dc_visit_fringe(DcEngine *e, const DcRow *row, DcDiskVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);

	Site site = query_site(e, row->disk);
	Ref fringe = tree_fringe(e, group_find(e, &row->group));

	if (fringe != 0)
		subset_search(e, subtree(node_at(e, fringe)), &(DiskQuery){.touched = &site},
					  list_disks, &(FringeListing){visit, arg});
	return DC_OK;
}

DcStatus
dc_visit_adjacent(DcEngine *e, const DcRow *row, DcComponentVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	visit_adjacent(e, row, visit, arg);
	return DC_OK;
}

DcStatus
dc_visit_touching(DcEngine *e, DcDisk disk, DcComponentVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	visit_touching(e, site_at_any_time(e, disk), visit, arg);
	return DC_OK;
}

static bool
sample_touching(DcEngine *e, Site site, uint64_t seed, DcKey *key)
{
	size_t count;
	Subset *trees = list_all_trees(e, &count);
	Slots drawn;
	bool found =
		sample_site(e, trees, count, &(DiskQuery){.touched = &site}, &seed, &drawn);

	if (found)
		*key = key_export(e, slots_site(e, &drawn, mask_lowest(drawn.mask)).key);
	scratch_free(e, trees);
	return found;
}

DcStatus
dc_sample_touching(DcEngine *e, DcDisk disk, uint64_t seed, DcKey *key)
{
	ENTER(e, PHASE_READY);
	return sample_touching(e, site_at_any_time(e, disk), hash_word(seed), key)
			   ? DC_OK
			   : DC_NOT_FOUND;
}
