/*
 * neighbors.c
 *	  Keeping the counts of the sites that each site touches.
 *
 * A change reads the tiles and the small cliques that it touches.  Of a crowded clique it
 * reads no more than it takes to make one site core, so no change lists a crowd.
 */
#include "engine/density/neighbors.h"

#include "engine/tree/clique_search.h"
#include "engine/tree/tree.h"

typedef struct Meeting
{
	DiskQuery query;
	int change;
	uint32_t count;
	uint32_t enough;
} Meeting;

static bool
count_slots(DcEngine *e, const Slots *slots, void *arg)
{
	Meeting *meeting = arg;

	(void) e;
	meeting->count += mask_count(slots->mask);
	return meeting->count >= meeting->enough;
}

static bool
change_slots(DcEngine *e, const Slots *slots, void *arg)
{
	const Meeting *meeting = arg;
	uint32_t crossing = e->shared->options.min_points - (meeting->change < 0);
	bool is_core = slots->node->vertices > 0;
	uint32_t slot;

	for (Mask rest = slots->mask; mask_take(&rest, &slot);)
	{
		uint32_t *neighbors = slot_neighbors(e, slots->node, slots->first + slot);

		/* A core site's count may be too low, but never counts itself away. */
		if (meeting->change > 0 || *neighbors > 1)
			*neighbors += (uint32_t) meeting->change;
		if (*neighbors == crossing && is_core == (meeting->change < 0))
			key_list_push(
				e, &e->density_work->doubtful,
				slot_key(e, node_blocks(e, slots->node), slots->first + slot));
	}
	count_slots(e, slots, arg);
	return false;
}

static void
meet(DcEngine *e, Ref ref, Meeting *meeting)
{
	if (ref == 0 || (meeting->change == 0 && meeting->count >= meeting->enough))
		return;

	const Node *node = node_at(e, ref);

	if (!subset_may_match(e, (Subset){node, 0}, &meeting->query))
		return;
	if (meeting->change != 0 && !(node->vertices > 0 && is_crowded(e, node)))
		writer_visit_touching(e, own_sites(node), meeting->query.touched, change_slots,
							  meeting);
	else if (meeting->change >= 0 && meeting->count < meeting->enough)
		writer_visit_touching(e, own_sites(node), meeting->query.touched, count_slots,
							  meeting);
	engine_poll(e, 2);
	meet(e, node->child[0], meeting);
	meet(e, node->child[1], meeting);
}

uint32_t
neighbors_meet(DcEngine *e, Ref group, const Site *site, int change)
{
	Meeting meeting = {
		{.touched = site}, change, 0, enough_neighbors(e->shared->options.min_points)};

	meet(e, entry_at(e, group)->tree, &meeting);
	meet(e, tree_fringe(e, group), &meeting);
	return meeting.count;
}

void
neighbors_resume(DcEngine *e, const Node *clique)
{
	for (uint32_t slot = 0; slot < clique->used; slot++)
	{
		if (slot_is_vacant(e, node_blocks(e, clique), slot))
			continue;
		*slot_neighbors(e, clique, slot) = clique->count - 1;
		if (clique->count <= e->shared->options.min_points)
			key_list_push(e, &e->density_work->doubtful,
						  slot_key(e, node_blocks(e, clique), slot));
		engine_poll(e, 1);
	}
}
