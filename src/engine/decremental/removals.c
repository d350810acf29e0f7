/*
 * removals.c
 *	  The sites that the delete-only strategy removed last, and can put back.
 *
 * A ring of the latest removals, and a map from their keys.  The tree keeps its shape
 * and a key its one disk, so an entry stays true even after its site has come back.
 */
#include "engine/decremental/removals.h"

#include "engine/strategy/strategy.h"

typedef struct Ghost
{
	Site site;
	Ref node;
} Ghost;

typedef struct Ghosts
{
	Map places; /* key -> node and place in the ring */
	uint32_t count;
	uint32_t capacity;
	uint32_t oldest;
	Ghost ring[];
} Ghosts;

static size_t
ghosts_size(uint32_t capacity)
{
	return sizeof(Ghosts) + capacity * sizeof(Ghost);
}

/* The place for a new ghost: a free one, or the oldest's. */
static uint32_t
make_place(DcEngine *e)
{
	Shared *shared = e->shared;

	if (shared->history == 0)
		shared->history = arena_alloc_zero(e, ghosts_size(0));

	Ghosts *ghosts = arena_at(e, shared->history);
	uint32_t capacity = ghosts->capacity;

	if (ghosts->count == HISTORY_LENGTH)
	{
		uint32_t place = ghosts->oldest;
		MapEntry *entry = map_find(e, &ghosts->places, ghosts->ring[place].site.key);

		/* A site that was removed again has a later place too. */
		if (entry->slot == place)
			map_remove(e, &ghosts->places, entry);
		ghosts->oldest = (place + 1) % HISTORY_LENGTH;
		return place;
	}
	if (ghosts->count == capacity)
	{
		ghosts->capacity = capacity == 0 ? 8 : 2 * capacity;
		shared->history = arena_resize(e, shared->history, ghosts_size(capacity),
									   ghosts_size(ghosts->capacity));
		ghosts = arena_at(e, shared->history);
	}
	return ghosts->count++;
}

void
ghost_add(DcEngine *e, const Site *site, Ref node)
{
	uint32_t place = make_place(e);
	Ghosts *ghosts = arena_at(e, e->shared->history);

	ghosts->ring[place] = (Ghost){*site, node};
	map_set(e, &ghosts->places, site->key, node, place);
}

Ref
ghost_find(const DcEngine *e, const Site *site, Ref group)
{
	if (e->shared->history == 0)
		return 0;

	const Ghosts *ghosts = arena_at(e, e->shared->history);
	const MapEntry *entry = map_find(e, &ghosts->places, site->key);

	if (entry == NULL || node_at(e, entry->ref)->group != group ||
		!sites_coincide(&ghosts->ring[entry->slot].site, site))
		return 0;
	return entry->ref;
}
