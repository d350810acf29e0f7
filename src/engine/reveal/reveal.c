/*
 * reveal.c
 *	  The disk revealing structure: section 5 of the paper.
 *
 * A set of sites is deleted one by one, and each of some other disks must be reported
 * when the last site that touches it goes.  Such a disk is assigned to one site that
 * touches it, chosen at random, and looks again only when that one is removed.
 * Whatever the order of removal, so long as it does not depend on our choices, a disk
 * that touches k sites looks O(log k) times on average.
 *
 * The set is stored like a large clique, but its sites never move.  They belong to no
 * vertex, so the blocks' column of vertices is free to hold each one's first
 * assignment.
 */
#include "engine/reveal/reveal.h"

#include "engine/reveal/sample.h"
#include "engine/reveal/state.h"
#include "engine/tree/bvh.h"

static inline Ref *
list_head(const DcEngine *e, Ref set, uint32_t slot)
{
	return slot_vertex(e, node_blocks(e, node_at(e, set)), slot);
}

void
reveal_fill(DcEngine *e, Ref set, Site *sites, size_t count)
{
	Node *node = node_at(e, set);

	ASSERT(count > 0 && node->used == 0);
	bvh_sort(e, sites, count);
	node_set_capacity(e, node, (uint32_t) count);
	node->used = node->count = (uint32_t) count;
	for (uint32_t slot = 0; slot < count; slot++)
	{
		slot_fill(e, node_blocks(e, node), slot, &sites[slot]);
		*list_head(e, set, slot) = 0;
	}
	bvh_make_bounds(e, node);
}

Ref
reveal_assign(DcEngine *e, Ref set, const DiskQuery *query, uint32_t assignee,
			  uint32_t kind)
{
	Subset all = own_sites(node_at(e, set));
	Slots drawn;

	engine_poll(e, 20);
	if (!sample_site(e, &all, 1, query, &e->reveal->random, &drawn))
		return 0;

	uint32_t slot = drawn.first + mask_lowest(drawn.mask);
	Ref ref = arena_alloc(e, sizeof(Assignment));
	Ref *head = list_head(e, set, slot);

	*assignment_at(e, ref) = (Assignment){assignee, 0, *head, set, slot, kind};
	if (*head != 0)
		assignment_at(e, *head)->previous = ref;
	*head = ref;
	return ref;
}

void
reveal_unassign(DcEngine *e, Ref ref)
{
	const Assignment *assignment = assignment_at(e, ref);

	if (assignment->previous != 0)
		assignment_at(e, assignment->previous)->next = assignment->next;
	else
		*list_head(e, assignment->set, assignment->slot) = assignment->next;
	if (assignment->next != 0)
		assignment_at(e, assignment->next)->previous = assignment->previous;
	arena_free(e, ref, sizeof(Assignment));
}

void
reveal_remove(DcEngine *e, Ref set, uint32_t slot)
{
	Node *node = node_at(e, set);

	ASSERT(!slot_is_vacant(e, node_blocks(e, node), slot));
	slot_vacate(e, node_blocks(e, node), slot);
	node->count--;
	bvh_refit(e, node, slot, slot);
}

void
reveal_restore(DcEngine *e, Ref set, uint32_t slot, const Site *site)
{
	Node *node = node_at(e, set);
	Ref first = *list_head(e, set, slot);

	ASSERT(slot_is_vacant(e, node_blocks(e, node), slot));
	ASSERT(node->bvh == 0 || bvh_of(e, node)->glades == 0);
	slot_fill(e, node_blocks(e, node), slot, site);
	*list_head(e, set, slot) = first;
	node->count++;
	bvh_refit(e, node, slot, slot);
}
