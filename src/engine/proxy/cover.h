/*
 * cover.h
 *	  Components of the proxy graph that hang on wider disks.
 */
#ifndef DISKCONN_PROXY_COVER_H
#define DISKCONN_PROXY_COVER_H

#include "engine/graph/graph.h"
#include "engine/proxy/state.h"
#include "engine/tree/covering.h"

/*
 * What a vertex has only while it has claims.  Without, it carries only its own sites.
 */
typedef struct Claimant
{
	Key own_least;
	uint32_t own_weight;
	Ref first_claim;
} Claimant;

/* A vertex's Claimant, or NULL if it has no claims. */
static inline Claimant *
claimant_of(const DcEngine *e, Ref vertex)
{
	Ref ref = vertex_at(e, vertex)->claimant;

	return ref != 0 ? arena_at(e, ref) : NULL;
}

/* The first node that a vertex claims, or zero.  next_claim leads to the others. */
static inline Ref
cover_first_claim(const DcEngine *e, Ref vertex)
{
	const Claimant *claimant = claimant_of(e, vertex);

	return claimant != NULL ? claimant->first_claim : 0;
}

/* The summary of a vertex's own sites, without what hangs on it. */
static inline Summary
cover_own_summary(const DcEngine *e, Ref vertex)
{
	const Claimant *claimant = claimant_of(e, vertex);

	return claimant != NULL ? (Summary){claimant->own_least, claimant->own_weight}
							: cluster_summary(cluster_at(e, vertex));
}

/* Changes that summary, and so what the vertex carries. */
extern void cover_set_own_summary(DcEngine *e, Ref vertex, Summary summary);

/* The tags of some sites that have left a vertex.  NULL stands for all. */
typedef struct Departed
{
	uint32_t count;
	uint32_t tags[TILE_SLOTS];
} Departed;

/* Whether a tag is among those departed.  If departed is NULL, every tag is. */
static inline bool
has_departed(const Departed *departed, uint32_t tag)
{
	bool found = departed == NULL;

	for (uint32_t i = 0; departed != NULL && i < departed->count; i++)
		found |= departed->tags[i] == tag;
	return found;
}

/* Lets a vertex claim a node that its site "witness" covers, unless another has. */
extern void cover_claim(DcEngine *e, Ref ref, Ref vertex, Key witness);

/* Whether any site is wide enough that it might cover a node. */
static inline bool
cover_is_possible(const DcEngine *e, const Node *node)
{
	return wide_enough(&e->geometry, e->tree->widest, node->level);
}

/* Finds a site that covers a node, or returns false. */
extern bool cover_find(DcEngine *e, const Node *node, Site *site);

/* Lets a vertex claim this node if any site covers it.  Returns whether it is claimed. */
extern bool cover_seek(DcEngine *e, Ref ref);

/* Has a node reviewed when the batch ends, or else when no claim is over it any more. */
extern void cover_owe(DcEngine *e, Ref ref);

/* Ends the vertex's claims that rest on departed sites.  Their nodes are owed a review. */
extern void cover_release(DcEngine *e, Ref vertex, const Departed *departed);

/* Moves all of one vertex's claims to another. */
extern void cover_transfer(DcEngine *e, Ref from, Ref to);

/* Ends any claim on a node, and outdates its tally.  Call before freeing the node. */
extern void cover_forget(DcEngine *e, Ref ref);

/* Marks stale the tallies that count what is anchored in a node.  ref may be zero. */
extern void cover_outdate(DcEngine *e, Ref ref);

/*
 * Marks stale the tallies that count a vertex's component.  Call before the component
 * changes, and after it has been split off.
 */
static inline void
cover_outdate_component(DcEngine *e, Ref vertex)
{
	if (e->proxy->fresh_tallies > 0)
		cover_outdate(
			e, vertex_at(e, cluster_at(e, forest_root(e, vertex))->anchor)->node);
}

/* What a vertex should carry: its own sites, and the tallies of its claims. */
extern Summary cover_total_summary(const DcEngine *e, Ref vertex);

/* What a node's tally should be, given its children's. */
extern Tally cover_count(const DcEngine *e, const Node *node);

/* Brings every claimed node's tally up to date.  Queries need this done. */
extern void cover_settle(DcEngine *e);

/* The root of the main part of the vertex's true component. */
extern Ref cover_main_root(const DcEngine *e, Ref vertex);

/*
 * Writes the roots of the components that are anchored in a node to an array of
 * TILE_SLOTS, and returns how many.
 */
extern uint32_t cover_anchored_roots(const DcEngine *e, const Node *node, Ref *roots);

#endif
