/*
 * removals.c
 *	  The sites that the delete-only strategy removed last, and can put back.
 *
 * A ring of the latest removals, and a map from their keys.  The tree keeps its shape
 * and a key its one disk, so an entry stays true even after its site has come back.
 */
#include "engine/decremental/removals.h"

#include "engine/decremental/state.h"
#include "engine/strategy/strategy.h"

typedef struct Removal
{
	Site site;
	Ref node;
} Removal;

typedef struct RemovalHistory
{
	Map places; /* key -> node and place in the ring */
	uint32_t count;
	uint32_t capacity;
	uint32_t oldest;
	Removal ring[];
} RemovalHistory;

static size_t
history_size(uint32_t capacity)
{
	return sizeof(RemovalHistory) + capacity * sizeof(Removal);
}

/* The place for a new removal: a free one, or the oldest's. */
static uint32_t
make_place(DcEngine *e)
{
	DecrementalState *state = decremental_state(e);

	if (state->history == 0)
		state->history = arena_alloc_zero(e, history_size(0));

	RemovalHistory *history = arena_at(e, state->history);
	uint32_t capacity = history->capacity;

	if (history->count == HISTORY_LENGTH)
	{
		uint32_t place = history->oldest;
		MapEntry *entry = map_find(e, &history->places, history->ring[place].site.key);

		/* A site that was removed again has a later place too. */
		if (entry->slot == place)
			map_remove(e, &history->places, entry);
		history->oldest = (place + 1) % HISTORY_LENGTH;
		return place;
	}
	if (history->count == capacity)
	{
		history->capacity = capacity == 0 ? 8 : 2 * capacity;
		state->history = arena_resize(e, state->history, history_size(capacity),
									  history_size(history->capacity));
		history = arena_at(e, state->history);
	}
	return history->count++;
}

void
removals_add(DcEngine *e, const Site *site, Ref node)
{
	uint32_t place = make_place(e);
	RemovalHistory *history = arena_at(e, decremental_state(e)->history);

	history->ring[place] = (Removal){*site, node};
	map_set(e, &history->places, site->key, node, place);
}

Ref
removals_find(const DcEngine *e, const Site *site, Ref group)
{
	if (decremental_state(e)->history == 0)
		return 0;

	const RemovalHistory *history = arena_at(e, decremental_state(e)->history);
	const MapEntry *entry = map_find(e, &history->places, site->key);

	if (entry == NULL || node_at(e, entry->ref)->group != group ||
		!sites_coincide(&history->ring[entry->slot].site, site))
		return 0;
	return entry->ref;
}
