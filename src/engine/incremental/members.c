/*
 * members.c
 *	  Listing the disjoint sets, and their members.
 *
 * The sets do not link their members, which would cost a word for each site.  A
 * component is connected, so its members are found near each other instead: by
 * searching boxes that double in size until all are accounted for.
 */
#include "engine/incremental/disjoint_sets.h"
#include "engine/tree/tree.h"

typedef struct Roll
{
	Ref root;
	Box searched; /* already */
	Box box;
	uint32_t missing;
	DcKeyVisitor visit;
	void *arg;
} Roll;

static Load
load_of(const DcEngine *e, Ref root)
{
	return (Load){element_at(e, root)->least, element_at(e, root)->weight};
}

static void
call_roll(DcEngine *e, const Node *node, Roll *roll)
{
	if (roll->missing == 0 || !boxes_meet(&node->extent, &roll->box) ||
		box_contains(&roll->searched, &node->extent))
		return;
	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		Site site = slot_site(e, node_packs(e, node), slot);
		Box centre = point_box(site.at);

		/* No box holds a vacant slot's NaN. */
		if (box_contains(&roll->box, &centre) &&
			!box_contains(&roll->searched, &centre) &&
			sets_find(e, site.vertex) == roll->root)
		{
			roll->visit(roll->arg, key_export(e, site.key));
			roll->missing--;
		}
		engine_poll(e, 2);
	}
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			call_roll(e, node_at(e, node->child[half]), roll);
}

static void
visit_members(DcEngine *e, const MapEntry *member, DcKeyVisitor visit, void *arg)
{
	Site site = mapped_site(e, member);
	Ref root = sets_find(e, site.vertex);
	const Node *tree = tree_over(e, member->ref);
	Roll roll = {root,  empty_box(), empty_box(), element_at(e, root)->weight,
				 visit, arg};

	while (roll.missing > 0 && !box_contains(&roll.searched, &tree->extent))
	{
		site.radius = 2 * reach(&e->geometry, site.radius);
		roll.box = site_extent(&e->geometry, &site);
		call_roll(e, tree, &roll);
		roll.searched = roll.box;
	}
}

static void
visit_roots(DcEngine *e, const Node *node, RootVisitor visit, void *arg)
{
	for (uint32_t slot = 0; slot < node->used; slot++)
	{
		Pack *packs = node_packs(e, node);
		Ref root = slot_is_vacant(e, packs, slot)
					   ? 0
					   : sets_find(e, *slot_vertex(e, packs, slot));

		if (root != 0 && element_at(e, root)->least == slot_key(e, packs, slot))
			visit(e, root, arg);
		engine_poll(e, 2);
	}
	for (int half = 0; half < 2; half++)
		if (node->child[half] != 0)
			visit_roots(e, node_at(e, node->child[half]), visit, arg);
}

const Reading sets_reading = {sets_find, load_of, visit_members, visit_roots};
