/*
 * places.c
 *	  From a key to the node and the slot that hold its site.
 *
 * A byte key's dictionary entry has room for its place.  An integer key has an entry in a
 * compact table, unless its slot is too high for that, as only a large clique's can be.
 */
#include "engine/tree/places.h"

Place
place_of(const DcEngine *e, Key key)
{
	if (e->byte_keys)
		return (Place){entry_at(e, (Ref) key)->node, entry_at(e, (Ref) key)->slot};

	ASSERT(!e->tree_work->gathering);

	Probe probe = lookup_probe(e, &e->tree->places, (uint64_t) key);

	for (const LookupEntry *entry; (entry = probe_next(&probe)) != NULL;)
		if (slot_key(e, node_blocks(e, node_at(e, entry->ref)), entry->note) == key)
			return (Place){entry->ref, entry->note};

	const MapEntry *high = map_find(e, &e->tree->high_places, key);

	return high != NULL ? (Place){high->ref, high->slot} : (Place){0, 0};
}

Place
place_of_key(const DcEngine *e, DcKey key)
{
	Key word;

	return key_find(e, key, &word) ? place_of(e, word) : (Place){0, 0};
}

Place
place_guess(const DcEngine *e, Key key)
{
	if (e->byte_keys)
		return (Ref) key != 0 ? place_of(e, key) : (Place){0, 0};

	Probe probe = lookup_probe(e, &e->tree->places, (uint64_t) key);
	const LookupEntry *entry = probe_next(&probe);

	return entry != NULL ? (Place){entry->ref, entry->note} : (Place){0, 0};
}

/* Fetches each link of all the chains before it reads any. */
void
places_of_keys(const DcEngine *e, const DcKey *keys, size_t count, Place *places)
{
	size_t chains = e->byte_keys ? 0 : count;

	for (size_t i = 0; i < chains; i++)
		places_prefetch(e, keys[i].integer);
	for (size_t i = 0; i < chains; i++)
	{
		places[i] = place_guess(e, keys[i].integer);
		if (places[i].ref != 0)
			prefetch_range(&node_at(e, places[i].ref)->blocks, 1);
	}
	for (size_t i = 0; i < chains; i++)
		if (places[i].ref != 0)
			prefetch_range(
				block_of(e, node_blocks(e, node_at(e, places[i].ref)), places[i].slot),
				2 * CACHE_LINE);
	for (size_t i = 0; i < count; i++)
		places[i] = place_of_key(e, keys[i]);
}

Place
place_in_overview(const DcEngine *e, Key key)
{
	const MapEntry *entry = map_find(e, &e->tree->overview_places, key);

	return entry != NULL ? (Place){entry->ref, entry->slot} : (Place){0, 0};
}

void
places_begin_load(DcEngine *e, uint32_t count)
{
	e->tree_work->gathering = !e->byte_keys;
	if (!e->anonymous && !e->byte_keys)
		lookup_reserve(e, &e->tree->places, count);
}

void
places_end_load(DcEngine *e)
{
	e->tree_work->gathering = false;
	lookup_end_gathering(e, &e->tree->places);
}

static inline bool
is_in_overview(const DcEngine *e, Place place)
{
	return e->tree->overview != 0 && node_at(e, place.ref)->group == e->tree->overview;
}

void
places_reserve_high(DcEngine *e, Ref ref, uint32_t count)
{
	Map *high = &e->tree->high_places;

	if (!e->anonymous && !e->byte_keys && !is_in_overview(e, (Place){ref, 0}) &&
		count > LOOKUP_NOTES)
		map_reserve(e, high, high->count + count - LOOKUP_NOTES);
}

void
places_add(DcEngine *e, Key key, Place place)
{
	if (is_in_overview(e, place))
	{
		map_add(e, &e->tree->overview_places, key, place.ref, place.slot);
		return;
	}
	e->tree->sites++;
	if (e->anonymous)
		return;
	if (e->byte_keys)
	{
		entry_at(e, (Ref) key)->node = place.ref;
		entry_at(e, (Ref) key)->slot = place.slot;
	}
	else if (place.slot >= LOOKUP_NOTES)
		map_add(e, &e->tree->high_places, key, place.ref, place.slot);
	else if (e->tree_work->gathering)
		lookup_gather(e, &e->tree->places, (uint64_t) key, place.ref, place.slot);
	else
		lookup_add(e, &e->tree->places, (uint64_t) key, place.ref, place.slot);
}

void
places_drop(DcEngine *e, Key key, Place place)
{
	if (is_in_overview(e, place))
	{
		map_remove_ref(e, &e->tree->overview_places, key, place.ref);
		return;
	}
	e->tree->sites--;
	if (e->anonymous)
		return;
	if (e->byte_keys)
		entry_at(e, (Ref) key)->node = 0;
	else if (place.slot < LOOKUP_NOTES)
		lookup_remove(e, &e->tree->places, (uint64_t) key, place.ref, place.slot);
	else
		map_remove_ref(e, &e->tree->high_places, key, place.ref);
}

void
places_move(DcEngine *e, Key key, Place from, uint32_t to)
{
	if (e->anonymous)
		return;
	if (is_in_overview(e, from))
		map_find(e, &e->tree->overview_places, key)->slot = to;
	else if (e->byte_keys)
		entry_at(e, (Ref) key)->slot = to;
	else if (from.slot < LOOKUP_NOTES && to < LOOKUP_NOTES)
		lookup_find(e, &e->tree->places, (uint64_t) key, from.ref, from.slot)->note =
			to & 0xff;
	else if (from.slot >= LOOKUP_NOTES && to >= LOOKUP_NOTES)
		map_find(e, &e->tree->high_places, key)->slot = to;
	else
	{
		places_drop(e, key, from);
		places_add(e, key, (Place){from.ref, to});
	}
}
