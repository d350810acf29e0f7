/*
 * reveal.h
 *	  The disk revealing structure: section 5 of the paper.
 */
#ifndef DISKCONN_REVEAL_REVEAL_H
#define DISKCONN_REVEAL_REVEAL_H

#include "engine/tree/disk_search.h"

/* A client's place in the list of one site.  What a client is, is up to the caller. */
typedef struct Assignment
{
	uint32_t assignee;
	Ref previous;
	Ref next;
	Ref set;
	uint32_t slot;
	uint32_t kind;
} Assignment;

static inline Assignment *
assignment_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

/*
 * Fills a set, which is a zeroed Node outside any tree, with one or more sites.  It
 * reorders them: site i goes in slot i, for good.
 */
extern void reveal_fill(DcEngine *e, Ref set, Site *sites, size_t count);

/* Assigns a client to a random wanted site of the set.  Zero if there is none. */
extern Ref reveal_assign(DcEngine *e, Ref set, const DiskQuery *query,
						 uint32_t assignee, uint32_t kind);
extern void reveal_unassign(DcEngine *e, Ref ref);

/* Takes a site out of the set, or puts it back.  Its clients stay assigned to it. */
extern void reveal_remove(DcEngine *e, Ref set, uint32_t slot);
extern void reveal_restore(DcEngine *e, Ref set, uint32_t slot, const Site *site);

/* One of the assignments to a site, or zero. */
static inline Ref
reveal_any_assignment(const DcEngine *e, Ref set, uint32_t slot)
{
	return *slot_vertex(e, node_blocks(e, node_at(e, set)), slot);
}

#endif
