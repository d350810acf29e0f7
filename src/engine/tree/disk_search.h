/*
 * disk_search.h
 *	  Disk-union queries: one bounding hierarchy over trees and crowds alike.
 *
 * A piece is a subtree, one node's own sites, or a run of a crowd's slots.  Pieces
 * split into smaller ones until they are leaves, which a mask can describe.
 */
#ifndef DISKCONN_TREE_DISK_SEARCH_H
#define DISKCONN_TREE_DISK_SEARCH_H

#include "engine/tree/covering.h"

#define MAX_PARTS 3

typedef struct Subset
{
	const Node *node;
	uint32_t run; /* zero for the subtree; else its bounds' number, if a crowd */
} Subset;

/* Which sites are wanted: those that touch a site, or else cover a target. */
typedef struct DiskQuery
{
	const Site *touched;
	const CoverTarget *covered;
	const CoverTarget
		*ignore_covering; /* sites that cover this may be passed over; optional */
} DiskQuery;

/* Some slots of a node, counted from the first. */
typedef struct Slots
{
	const Node *node;
	uint32_t first;
	Mask mask;
} Slots;

static inline Subset
subtree(const Node *node)
{
	return (Subset){node, node->is_tile};
}

static inline Subset
own_sites(const Node *node)
{
	return (Subset){node, 1};
}

static inline Site
slots_site(const DcEngine *e, const Slots *slots, uint32_t slot)
{
	return slot_site(e, node_blocks(e, slots->node), slots->first + slot);
}

/* No fewer than its sites. */
extern uint32_t subset_weight(const DcEngine *e, Subset subset);

extern bool subset_is_leaf(const DcEngine *e, Subset subset);

/* Writes up to MAX_PARTS parts of a piece that is no leaf, and returns how many. */
extern int subset_split(const DcEngine *e, Subset subset, Subset *parts);

/* False only if the piece has no wanted site. */
extern bool subset_may_match(const DcEngine *e, Subset subset, const DiskQuery *query);

/* A leaf's sites, and those of some that are wanted. */
extern Slots leaf_slots(const DcEngine *e, Subset leaf);
extern Mask slots_matching(const DcEngine *e, const Slots *slots,
						   const DiskQuery *query);

/* Calls visit on each leaf's wanted sites until it returns true; says if it did. */
typedef bool (*SlotsVisitor)(DcEngine *e, const Slots *slots, void *arg);
extern bool subset_search(DcEngine *e, Subset subset, const DiskQuery *query,
						  SlotsVisitor visit, void *arg);

/* The slot of any wanted site among one node's own, or NO_SLOT. */
extern uint32_t subset_find(DcEngine *e, Subset subset, const DiskQuery *query);

#endif
