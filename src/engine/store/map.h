/*
 * map.h
 *	  A hash table in the arena, from 64-bit words to a block and a number.
 *
 * A word may have several entries.  Entries move when the map is next changed.
 */
#ifndef DISKCONN_STORE_MAP_H
#define DISKCONN_STORE_MAP_H

#include "engine/store/arena.h"

typedef struct MapEntry
{
	int64_t word;
	Ref ref; /* zero in an empty entry */
	uint32_t slot;
} MapEntry;

/*
 * The place where the search for a word starts.  Each capacity has an order of its own, or
 * a small map that was filled in a larger one's order would grow one long run.
 */
static inline uint32_t
map_home(const Map *map, int64_t word)
{
	return (uint32_t) (((hash_word((uint64_t) word + map->capacity) >> 32) *
						map->capacity) >>
					   32);
}

/* The map's array, empty entries included, or NULL if it has none. */
static inline MapEntry *
map_entries(const DcEngine *e, const Map *map)
{
	return map->capacity > 0 ? arena_at(e, map->entries) : NULL;
}

/* Starts fetching the entries that a search for this word will read. */
static inline void
map_prefetch(const DcEngine *e, const Map *map, int64_t word)
{
	/* A run of full entries often crosses into the next cache line. */
	if (map->capacity > 0)
		prefetch_range(&map_entries(e, map)[map_home(map, word)], 128);
}

/* The word's first entry, or NULL. */
extern MapEntry *map_find(const DcEngine *e, const Map *map, int64_t word);

/* The next entry with the same word, or NULL. */
extern MapEntry *map_find_next(const DcEngine *e, const Map *map,
							   const MapEntry *entry);

/* Each entry in turn, then NULL.  *position starts at zero. */
extern MapEntry *map_iterate(const DcEngine *e, const Map *map, uint32_t *position);

/* Makes room for this many entries in all. */
extern void map_reserve(DcEngine *e, Map *map, uint32_t count);

/* Adds an entry, even if the word has one already.  ref must not be zero. */
extern void map_add(DcEngine *e, Map *map, int64_t word, Ref ref, uint32_t slot);

/* Replaces the word's first entry, or adds one. */
extern void map_set(DcEngine *e, Map *map, int64_t word, Ref ref, uint32_t slot);

/* Removes an entry that a search of this map returned. */
extern void map_remove(DcEngine *e, Map *map, MapEntry *entry);

/* Removes the word's entry for this block, which must exist. */
extern void map_remove_ref(DcEngine *e, Map *map, int64_t word, Ref ref);

#endif
