/*
 * lookup.c
 *	  A compact hash table in the arena, for what has an entry for every row.
 *
 * Linear probing, with removal by shifting back.  An entry takes eight bytes, since the word
 * itself can be found in the block.  The table is in shards that grow one at a time, so no
 * change waits for more than a small part of it to be copied.
 */
#include "engine/store/lookup.h"

#include <string.h>

#define MIN_CAPACITY 4

/* In percent: the most load after resizing, and the loads that cause it. */
#define FRESH_LOAD 80
#define MAX_LOAD 88
#define MIN_LOAD 20

static inline uint32_t
following(const Shard *shard, uint32_t i)
{
	return i + 1 == shard->capacity ? 0 : i + 1;
}

static Shard *
open_shards(DcEngine *e, Lookup *lookup)
{
	if (lookup->shards == 0)
		lookup->shards = arena_alloc_zero(e, LOOKUP_SHARDS * sizeof(Shard));
	return arena_at(e, lookup->shards);
}

static inline void
place(const DcEngine *e, const Shard *shard, LookupEntry entry)
{
	LookupEntry *entries = arena_at(e, shard->entries);
	uint32_t i = shard_home(shard->capacity, entry.tag);
	uint32_t steps = 0;

	for (; entries[i].ref != 0; i = following(shard, i))
		steps++;
	entries[i] = entry;
	e->counts->bounds += steps / 32;
}

static size_t
size_for(uint64_t count)
{
	return count > 0 ? arena_fit((count * 100 / FRESH_LOAD + MIN_CAPACITY) *
								 sizeof(LookupEntry))
					 : 0;
}

static void
resize(DcEngine *e, Shard *shard, uint64_t count)
{
	size_t size = size_for(count);
	Shard old = *shard;

	shard->entries = size > 0 ? arena_alloc_zero(e, size) : 0;
	shard->capacity = (uint32_t) (size / sizeof(LookupEntry));
	for (uint32_t i = 0; i < old.capacity; i++)
	{
		LookupEntry entry = ((const LookupEntry *) arena_at(e, old.entries))[i];

		if (entry.ref != 0)
			place(e, shard, entry);
	}
	arena_free(e, old.entries, old.capacity * sizeof(LookupEntry));
	engine_poll(e, (int32_t) old.count);
}

/* The entries wait at the start of their shards, where writing them misses no cache. */
void
lookup_gather(DcEngine *e, Lookup *lookup, uint64_t word, Ref ref, uint32_t note)
{
	uint64_t hash = hash_word(word);
	Shard *shard = &open_shards(e, lookup)[hash >> 56];

	ASSERT(ref != 0 && note < LOOKUP_NOTES);
	if (shard->count == shard->capacity)
	{
		size_t size = size_for((uint64_t) shard->count + 1);

		shard->entries = arena_resize(e, shard->entries,
									  shard->capacity * sizeof(LookupEntry), size);
		shard->capacity = (uint32_t) (size / sizeof(LookupEntry));
	}

	LookupEntry *next = (LookupEntry *) arena_at(e, shard->entries) + shard->count++;

	__builtin_prefetch(next + 2 * CACHE_LINE / sizeof(LookupEntry));
	*next = (LookupEntry){ref, note & 0xff, hash & 0xffffff};
	lookup->count++;
}

/* Sorts the entries by their homes, and so lays them out in one pass, with no search. */
static void
arrange(DcEngine *e, Shard *shard, LookupEntry *gathered, uint32_t *starts)
{
	LookupEntry *entries = arena_at(e, shard->entries);
	uint32_t end = 0;
	uint32_t left = 0;

	memset(entries, 0, shard->capacity * sizeof(LookupEntry));
	memset(starts, 0, shard->capacity * sizeof(uint32_t));
	for (uint32_t i = 0; i < shard->count; i++)
		starts[shard_home(shard->capacity, gathered[i].tag)]++;
	for (uint32_t home = 0; home < shard->capacity; home++)
	{
		uint32_t start = end > home ? end : home;

		end = start + starts[home];
		starts[home] = start;
	}
	for (uint32_t i = 0; i < shard->count; i++)
	{
		uint32_t at = starts[shard_home(shard->capacity, gathered[i].tag)]++;

		if (at < shard->capacity)
			entries[at] = gathered[i];
		else
			gathered[left++] = gathered[i];
	}

	/* These go round to the start. */
	while (left > 0)
		place(e, shard, gathered[--left]);
}

static void
open_gathered(DcEngine *e, Shard *shard)
{
	size_t size = size_for(shard->count);
	size_t present = shard->capacity * sizeof(LookupEntry);
	size_t used = shard->count * sizeof(LookupEntry);
	LookupEntry *gathered =
		scratch_alloc(e, used + (size > present ? size : present) / 2);

	if (used > 0)
		memcpy(gathered, arena_at(e, shard->entries), used);
	if (used * 100 > present * MAX_LOAD || size < present * 3 / 4)
	{
		arena_free(e, shard->entries, present);
		shard->entries = size > 0 ? arena_alloc(e, size) : 0;
		shard->capacity = (uint32_t) (size / sizeof(LookupEntry));
	}
	if (shard->capacity > 0)
		arrange(e, shard, gathered, (uint32_t *) (gathered + shard->count));
	scratch_free(e, gathered);
	engine_poll(e, (int32_t) shard->count);
}

void
lookup_end_gathering(DcEngine *e, Lookup *lookup)
{
	for (int i = 0; i < LOOKUP_SHARDS && lookup->shards != 0; i++)
		if (open_shards(e, lookup)[i].capacity > 0)
			open_gathered(e, &open_shards(e, lookup)[i]);
}

void
lookup_reserve(DcEngine *e, Lookup *lookup, uint32_t count)
{
	ASSERT(lookup->count == 0);
	for (int i = 0; i < LOOKUP_SHARDS && count >= LOOKUP_SHARDS; i++)
		resize(e, &open_shards(e, lookup)[i], count / LOOKUP_SHARDS);
}

LookupEntry *
lookup_find(const DcEngine *e, const Lookup *lookup, uint64_t word, Ref ref,
			uint32_t note)
{
	Probe probe = lookup_probe(e, lookup, word);
	LookupEntry *entry;

	do
	{
		entry = probe_next(&probe);
		ASSERT(entry != NULL);
	} while (entry->ref != ref || entry->note != note);
	return entry;
}

Ref
lookup_iterate(const DcEngine *e, const Lookup *lookup, uint64_t *position)
{
	while (lookup->count > 0 && *position >> 32 < LOOKUP_SHARDS)
	{
		const Shard *shard =
			(const Shard *) arena_at(e, lookup->shards) + (*position >> 32);

		while ((uint32_t) *position < shard->capacity)
		{
			Ref ref = ((const LookupEntry *) arena_at(
				e, shard->entries))[(uint32_t) (*position)++]
						  .ref;

			if (ref != 0)
				return ref;
		}
		*position = ((*position >> 32) + 1) << 32;
	}
	return 0;
}

void
lookup_add(DcEngine *e, Lookup *lookup, uint64_t word, Ref ref, uint32_t note)
{
	uint64_t hash = hash_word(word);
	Shard *shard = &open_shards(e, lookup)[hash >> 56];

	ASSERT(ref != 0 && note < LOOKUP_NOTES);
	if (((uint64_t) shard->count + 1) * 100 > (uint64_t) shard->capacity * MAX_LOAD)
		resize(e, shard, (uint64_t) shard->count * 5 / 4 + 1);
	place(e, shard, (LookupEntry){ref, note & 0xff, hash & 0xffffff});
	shard->count++;
	lookup->count++;
}

void
lookup_remove(DcEngine *e, Lookup *lookup, uint64_t word, Ref ref, uint32_t note)
{
	Shard *shard = (Shard *) arena_at(e, lookup->shards) + (hash_word(word) >> 56);
	LookupEntry *entries = arena_at(e, shard->entries);
	uint32_t hole = (uint32_t) (lookup_find(e, lookup, word, ref, note) - entries);

	for (uint32_t i = following(shard, hole); entries[i].ref != 0;
		 i = following(shard, i))
	{
		/* An entry may fall back to the hole unless that passes its home. */
		if (i - shard_home(shard->capacity, entries[i].tag) >= i - hole)
		{
			entries[hole] = entries[i];
			hole = i;
		}
	}
	entries[hole].ref = 0;
	shard->count--;
	lookup->count--;
	if (shard->capacity > 4 * MIN_CAPACITY &&
		(uint64_t) shard->count * 100 < (uint64_t) shard->capacity * MIN_LOAD)
		resize(e, shard, (uint64_t) shard->count * 5 / 4);
}
