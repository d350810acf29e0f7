/*
 * map.c
 *	  A hash table in the arena.
 *
 * Linear probing, with removal by shifting back, so that churn leaves no tombstones.
 * The capacity is any number, not a power of two, so that it need not be half empty.
 */
#include "engine/store/map.h"

#define MIN_CAPACITY 8

/* In percent: the load after resizing, and the loads that cause it. */
#define FRESH_LOAD 70
#define MAX_LOAD 85
#define MIN_LOAD 20

static inline uint32_t
following(const Map *map, uint32_t i)
{
	return i + 1 == map->capacity ? 0 : i + 1;
}

static inline MapEntry *
probe(const Map *map, MapEntry *entries, uint32_t i, int64_t word)
{
	for (; entries[i].ref != 0; i = following(map, i))
		if (entries[i].word == word)
			return &entries[i];
	return NULL;
}

MapEntry *
map_find(const DcEngine *e, const Map *map, int64_t word)
{
	if (map->count == 0)
		return NULL;
	return probe(map, arena_at(e, map->entries), map_home(map, word), word);
}

MapEntry *
map_find_next(const DcEngine *e, const Map *map, const MapEntry *entry)
{
	MapEntry *entries = arena_at(e, map->entries);

	return probe(map, entries, following(map, (uint32_t) (entry - entries)),
				 entry->word);
}

MapEntry *
map_iterate(const DcEngine *e, const Map *map, uint32_t *position)
{
	while (*position < map->capacity)
	{
		MapEntry *entry = (MapEntry *) arena_at(e, map->entries) + (*position)++;

		if (entry->ref != 0)
			return entry;
	}
	return NULL;
}

static inline void
place(const DcEngine *e, const Map *map, MapEntry entry)
{
	MapEntry *entries = arena_at(e, map->entries);
	uint32_t i = map_home(map, entry.word);

	for (; entries[i].ref != 0; i = following(map, i))
		e->counts->bounds++;
	entries[i] = entry;
}

static void
resize(DcEngine *e, Map *map, uint64_t count)
{
	uint64_t capacity = count * 100 / FRESH_LOAD + MIN_CAPACITY;
	Map old = *map;
	uint32_t position = 0;
	const MapEntry *entry;

	if (capacity > UINT32_MAX)
		engine_fail(e, DC_TOO_LARGE);
	map->entries = arena_alloc_zero(e, capacity * sizeof(MapEntry));
	map->capacity = (uint32_t) capacity;
	while ((entry = map_iterate(e, &old, &position)) != NULL)
	{
		place(e, map, *entry);
		engine_poll(e, 1);
	}
	arena_free(e, old.entries, old.capacity * sizeof(MapEntry));
}

static inline bool
fits(const Map *map, uint64_t count)
{
	return count * 100 <= (uint64_t) map->capacity * MAX_LOAD;
}

void
map_reserve(DcEngine *e, Map *map, uint32_t count)
{
	if (!fits(map, count))
		resize(e, map, count);
}

void
map_add(DcEngine *e, Map *map, int64_t word, Ref ref, uint32_t slot)
{
	ASSERT(ref != 0);
	if (!fits(map, (uint64_t) map->count + 1))
		resize(e, map, (uint64_t) map->count * 4 / 3);
	place(e, map, (MapEntry){word, ref, slot});
	map->count++;
}

void
map_set(DcEngine *e, Map *map, int64_t word, Ref ref, uint32_t slot)
{
	ASSERT(ref != 0);
	if (!fits(map, (uint64_t) map->count + 1))
		resize(e, map, (uint64_t) map->count * 4 / 3);

	MapEntry *entries = arena_at(e, map->entries);
	uint32_t i = map_home(map, word);

	while (entries[i].ref != 0 && entries[i].word != word)
		i = following(map, i);
	map->count += entries[i].ref == 0;
	entries[i] = (MapEntry){word, ref, slot};
}

void
map_remove(DcEngine *e, Map *map, MapEntry *entry)
{
	MapEntry *entries = arena_at(e, map->entries);
	uint32_t hole = (uint32_t) (entry - entries);

	ASSERT(entry != NULL && entry->ref != 0);
	for (uint32_t i = following(map, hole); entries[i].ref != 0; i = following(map, i))
	{
		/* An entry may fall back to the hole unless that passes its home. */
		if (i - map_home(map, entries[i].word) >= i - hole)
		{
			entries[hole] = entries[i];
			hole = i;
		}
	}
	entries[hole].ref = 0;
	map->count--;
	if (map->capacity > 8 * MIN_CAPACITY &&
		(uint64_t) map->count * 100 < (uint64_t) map->capacity * MIN_LOAD)
		resize(e, map, (uint64_t) map->count * 4 / 3);
}

void
map_remove_ref(DcEngine *e, Map *map, int64_t word, Ref ref)
{
	MapEntry *entry = map_find(e, map, word);

	while (entry->ref != ref)
		entry = map_find_next(e, map, entry);
	map_remove(e, map, entry);
}
