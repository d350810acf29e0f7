/*
 * disk_search.h
 *	  Disk-union queries: one bounding hierarchy over trees and large cliques alike.
 *
 * A subset, as in range searching, is a subtree, one node's own sites, or a run of a
 * large clique's slots.  Subsets split into smaller ones until they are leaves, which
 * a mask can describe.
 */
#ifndef DISKCONN_TREE_DISK_SEARCH_H
#define DISKCONN_TREE_DISK_SEARCH_H

#include "engine/tree/covering.h"

#define MAX_PARTS 3

typedef struct Subset
{
	const Node *node;
	uint32_t run; /* 0: the subtree; 1: its own sites; more: an index in its BVH */
} Subset;

/*
 * Which sites are wanted: those that touch a site, or cover a target, or may touch one
 * whose extent is in a box.  One of the three is set.
 */
typedef struct DiskQuery
{
	const Site *touched;
	const CoverTarget *covered;
	const Box *met;

	/* If set, sites that cover this may be passed over. */
	const CoverTarget *ignore_covering;
} DiskQuery;

/* Some slots of a node.  Bit i of the mask stands for slot first + i. */
typedef struct Slots
{
	const Node *node;
	uint32_t first;
	Mask mask;
} Slots;

/* The subset of all the sites in a node and below it. */
static inline Subset
subtree(const Node *node)
{
	return (Subset){node, node->is_tile};
}

/* The subset of the sites in a node itself. */
static inline Subset
own_sites(const Node *node)
{
	return (Subset){node, 1};
}

/* The site in one of these slots. */
static inline Site
slots_site(const DcEngine *e, const Slots *slots, uint32_t slot)
{
	return slot_site(e, node_blocks(e, slots->node), slots->first + slot);
}

/* An upper bound on the number of sites in a subset. */
extern uint32_t subset_weight(const DcEngine *e, Subset subset);

/* Whether a subset is a leaf, which has slots and no parts. */
extern bool subset_is_leaf(const DcEngine *e, Subset subset);

/* Writes up to MAX_PARTS parts of a subset that is no leaf, and returns how many. */
extern int subset_split(const DcEngine *e, Subset subset, Subset *parts);

/* False only if the subset has no wanted site. */
extern bool subset_may_match(const DcEngine *e, Subset subset, const DiskQuery *query);

/* A leaf's slots, vacant ones included. */
extern Slots leaf_slots(const DcEngine *e, Subset leaf);

/* Which of some slots have wanted sites. */
extern Mask slots_matching(const DcEngine *e, const Slots *slots,
						   const DiskQuery *query);

/* One of some slots, at random and counted from the node's first; or NO_SLOT. */
static inline uint32_t
slots_pick(DcEngine *e, const Slots *slots)
{
	if (!mask_any(slots->mask))
		return NO_SLOT;
	return slots->first +
		   mask_select(slots->mask, engine_random(e, mask_count(slots->mask)));
}

/* One of the two halves of a run that is no leaf, at random and by their weights. */
extern uint32_t run_pick_half(DcEngine *e, Subset run);

typedef bool (*SlotsVisitor)(DcEngine *e, const Slots *slots, void *arg);

/*
 * Calls visit with the wanted sites of each leaf that has some, until it returns true.
 * Returns whether it did.
 */
extern bool subset_search(DcEngine *e, Subset subset, const DiskQuery *query,
						  SlotsVisitor visit, void *arg);

/*
 * The slot of a wanted site, or NO_SLOT.  The subset must lie in one node.  The choice is
 * random, so that no order of removal keeps taking the site that was found.
 */
extern uint32_t subset_find(DcEngine *e, Subset subset, const DiskQuery *query);

#endif
