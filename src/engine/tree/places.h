/*
 * places.h
 *	  From a key to the node and the slot that hold its site.
 */
#ifndef DISKCONN_TREE_PLACES_H
#define DISKCONN_TREE_PLACES_H

#include "engine/tree/node.h"

typedef struct Place
{
	Ref ref; /* zero if the key has no site */
	uint32_t slot;
} Place;

/* The site in a place. */
static inline Site
place_site(const DcEngine *e, Place place)
{
	return slot_site(e, node_blocks(e, node_at(e, place.ref)), place.slot);
}

/* The vertex of that site. */
static inline Ref
place_vertex(const DcEngine *e, Place place)
{
	return *slot_vertex(e, node_blocks(e, node_at(e, place.ref)), place.slot);
}

/* Where a key's site is. */
extern Place place_of(const DcEngine *e, Key key);

/* The same for a caller's key. */
extern Place place_of_key(const DcEngine *e, DcKey key);

/* Where a key's site most likely is.  It reads no node. */
extern Place place_guess(const DcEngine *e, Key key);

/* Where a few keys' sites are, in little more than the time of one. */
extern void places_of_keys(const DcEngine *e, const DcKey *keys, size_t count,
						   Place *places);

/* Where the overview has its copy of a key's site. */
extern Place place_in_overview(const DcEngine *e, Key key);

/* Starts fetching what looking a key up, or giving it a place, will read first. */
static inline void
places_prefetch(const DcEngine *e, Key key)
{
	if (e->byte_keys)
		prefetch_range(entry_at(e, (Ref) key), sizeof(Entry));
	else
		lookup_prefetch(e, &e->tree->places, (uint64_t) key);
}

/*
 * Prepares to give places to about this many sites, in an engine that has none.  None can be looked
 * up until places_end_load().
 */
extern void places_begin_load(DcEngine *e, uint32_t count);
extern void places_end_load(DcEngine *e);

/* Makes room for those of a large clique that is being filled. */
extern void places_reserve_high(DcEngine *e, Ref ref, uint32_t count);

/* Records the place of a key that has none, or none in the overview if the node is of that. */
extern void places_add(DcEngine *e, Key key, Place place);

/* Forgets a key's place. */
extern void places_drop(DcEngine *e, Key key, Place place);

/* Records that a key's site has moved to another slot of its node. */
extern void places_move(DcEngine *e, Key key, Place from, uint32_t to);

#endif
