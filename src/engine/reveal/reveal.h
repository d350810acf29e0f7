/*
 * reveal.h
 *	  The disk revealing structure: section 5 of the paper.
 */
#ifndef DISKCONN_REVEAL_REVEAL_H
#define DISKCONN_REVEAL_REVEAL_H

#include "engine/tree/disk_search.h"

/* An entry in the list of what is assigned to one site of a set. */
typedef struct Assignment
{
	uint32_t assignee;
	Ref previous;
	Ref next;
	Ref set;
	uint32_t slot;
	uint32_t kind;
} Assignment;

/* The assignment with this name. */
static inline Assignment *
assignment_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

/*
 * Makes a set of one or more sites in a zeroed Node that is in no tree.  Reorders the
 * array, and then site i keeps slot i for good.
 */
extern void reveal_fill(DcEngine *e, Ref set, Site *sites, size_t count);

/*
 * Assigns something to a wanted site of the set, drawn at random.  Returns the
 * assignment, or zero if no site is wanted.  assignee and kind are only stored.
 */
extern Ref reveal_assign(DcEngine *e, Ref set, const DiskQuery *query,
						 uint32_t assignee, uint32_t kind);

/* Ends an assignment, and frees it. */
extern void reveal_unassign(DcEngine *e, Ref ref);

/* Takes a site out of the set.  Its assignments stay, for the caller to end. */
extern void reveal_remove(DcEngine *e, Ref set, uint32_t slot);

/* Puts a removed site back in its slot. */
extern void reveal_restore(DcEngine *e, Ref set, uint32_t slot, const Site *site);

/* One of the assignments to a site, or zero. */
static inline Ref
reveal_any_assignment(const DcEngine *e, Ref set, uint32_t slot)
{
	return *slot_vertex(e, node_blocks(e, node_at(e, set)), slot);
}

#endif
