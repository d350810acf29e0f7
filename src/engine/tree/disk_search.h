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

typedef struct Piece
{
	const Node *node;
	uint32_t run; /* zero for the subtree; else its bounds' number, if a crowd */
} Piece;

/* Which sites are wanted: those that touch a site, or else cover a target. */
typedef struct Question
{
	const Site *touched;
	const Target *covered;
	const Target *spared; /* sites that cover this may be passed over; optional */
} Question;

/* Some slots of a node, counted from the first. */
typedef struct Slots
{
	const Node *node;
	uint32_t first;
	Mask mask;
} Slots;

static inline Piece
subtree(const Node *node)
{
	return (Piece){node, node->is_tile};
}

static inline Piece
own_sites(const Node *node)
{
	return (Piece){node, 1};
}

static inline Site
slots_site(const DcEngine *e, const Slots *slots, uint32_t slot)
{
	return slot_site(e, node_packs(e, slots->node), slots->first + slot);
}

/* No fewer than its sites. */
extern uint32_t piece_weight(const DcEngine *e, Piece piece);

extern bool piece_is_leaf(const DcEngine *e, Piece piece);

/* Writes up to MAX_PARTS parts of a piece that is no leaf, and returns how many. */
extern int piece_split(const DcEngine *e, Piece piece, Piece *parts);

/* False only if the piece has no wanted site. */
extern bool piece_may_answer(const DcEngine *e, Piece piece, const Question *question);

/* A leaf's sites, and those of some that are wanted. */
extern Slots leaf_slots(const DcEngine *e, Piece leaf);
extern Mask slots_answering(const DcEngine *e, const Slots *slots,
							const Question *question);

/* Calls visit on each leaf's wanted sites until it returns true; says if it did. */
typedef bool (*SlotsVisitor)(DcEngine *e, const Slots *slots, void *arg);
extern bool piece_search(DcEngine *e, Piece piece, const Question *question,
						 SlotsVisitor visit, void *arg);

/* The slot of any wanted site among one node's own, or NO_SLOT. */
extern uint32_t piece_find(DcEngine *e, Piece piece, const Question *question);

#endif
