/*
 * members.c
 *	  Listing the disjoint sets, and their members.
 *
 * The sets do not link their members, which would cost a word for each site.  A
 * component is connected, so its members are found near each other instead: by
 * searching boxes that double in size until all are accounted for.  That is given up for a
 * long, thin component, whose box holds mostly bystanders.
 */
#include "engine/incremental/disjoint_sets.h"
#include "engine/tree/tree.h"

/* Reading this many sites takes about as long as reaching one through the disk graph. */
#define READS_PER_MEMBER 8

typedef struct MemberSearch
{
	Ref root;
	Box searched; /* already */
	Box box;
	Key *keys;
	uint32_t found;
	uint32_t size;
	int64_t reads_left;
} MemberSearch;

static uint64_t
count_components(const DcEngine *e)
{
	return incremental_state(e)->sets;
}

static Summary
summary_of(const DcEngine *e, Ref root)
{
	return (Summary){element_at(e, root)->least, element_at(e, root)->weight};
}

static void
search_members(DcEngine *e, const Node *node, MemberSearch *search)
{
	if (search->found == search->size || search->reads_left < 0 ||
		!boxes_meet(&node->extent, &search->box) ||
		box_contains(&search->searched, &node->extent))
		return;
	search->reads_left -= node->used;
	for (uint32_t slot = 0; slot < node->used && search->reads_left >= 0; slot++)
	{
		Site site = slot_site(e, node_blocks(e, node), slot);
		Box centre = point_box(site.at);

		/* No box holds a vacant slot's NaN. */
		if (box_contains(&search->box, &centre) &&
			!box_contains(&search->searched, &centre) &&
			sets_find(e, site.vertex) == search->root)
			search->keys[search->found++] = site.key;
		e->counts->touch_tests++;
		engine_poll(e, 2);
	}
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			search_members(e, node_at(e, node->child[half]), search);
}

static bool
visit_members(DcEngine *e, Place member, DcKeyVisitor visit, void *arg)
{
	if (e->geometry.timed)
		return false;

	Site site = place_site(e, member);
	Ref root = sets_find(e, site.vertex);
	uint32_t size = element_at(e, root)->weight;
	const Node *tree = tree_over(e, member.ref);
	MemberSearch search = {.root = root,
						   .searched = empty_box(),
						   .keys = scratch_alloc(e, size * sizeof(Key)),
						   .size = size,
						   .reads_left =
							   READS_PER_MEMBER * (int64_t) size + TILE_SLOTS};

	while (search.found < size && search.reads_left >= 0)
	{
		site.radius = 2 * reach(&e->geometry, site.radius);
		search.box = site_extent(&e->geometry, &site);
		search_members(e, tree, &search);
		search.searched = search.box;
	}
	for (uint32_t i = 0; i < size && search.found == size; i++)
	{
		visit(arg, key_export(e, search.keys[i]));
		engine_poll(e, 1);
	}
	scratch_free(e, search.keys);
	return search.found == size;
}

static void
visit_roots(DcEngine *e, const Node *node, RootVisitor visit, void *arg)
{
	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		SiteBlock *blocks = node_blocks(e, node);
		Ref root = slot_is_vacant(e, blocks, slot)
					   ? 0
					   : sets_find(e, *slot_vertex(e, blocks, slot));

		if (root != 0 && element_at(e, root)->least == slot_key(e, blocks, slot))
			visit(e, root, arg);
		engine_poll(e, 2);
	}
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			visit_roots(e, node_at(e, node->child[half]), visit, arg);
}

const ComponentReader sets_reader = {.count = count_components,
									 .root_of = sets_find,
									 .summary_of = summary_of,
									 .visit_members = visit_members,
									 .visit_roots = visit_roots};
