/*
 * lookup.h
 *	  A compact hash table in the arena, for what has an entry for every row.
 */
#ifndef DISKCONN_STORE_LOOKUP_H
#define DISKCONN_STORE_LOOKUP_H

#include "engine/store/arena.h"

#define LOOKUP_SHARDS 256
#define LOOKUP_NOTES 256

/*
 * An entry has only part of its hash, so a search may find others too, and the caller has to
 * look at their blocks.  Entries move when the table is next changed.
 */
typedef struct LookupEntry
{
	Ref ref; /* zero in an empty entry */
	unsigned note : 8;
	unsigned tag : 24;
} LookupEntry;

typedef struct Shard
{
	Ref entries;
	uint32_t capacity;
	uint32_t count;
} Shard;

/* A search in progress. */
typedef struct Probe
{
	LookupEntry *entries; /* NULL if there can be none */
	uint32_t capacity;
	uint32_t next;
	uint32_t tag;
} Probe;

/*
 * Where the search for a tag starts.  Each capacity has an order of its own, or a small
 * table that was filled in a larger one's order would grow one long run.
 */
static inline uint32_t
shard_home(uint32_t capacity, uint32_t tag)
{
	uint32_t mixed = tag * ((capacity * 0x9e3779b1U | 1) << 8);

	return (uint32_t) ((uint64_t) mixed * capacity >> 32);
}

/* Starts a search for the entries of a word. */
static inline Probe
lookup_probe(const DcEngine *e, const Lookup *lookup, uint64_t word)
{
	uint64_t hash = hash_word(word);
	uint32_t tag = hash & 0xffffff;

	if (lookup->shards == 0)
		return (Probe){0};

	const Shard *shard = (const Shard *) arena_at(e, lookup->shards) + (hash >> 56);

	if (shard->capacity == 0)
		return (Probe){0};
	return (Probe){arena_at(e, shard->entries), shard->capacity,
				   shard_home(shard->capacity, tag), tag};
}

/* The search's next entry, or NULL. */
static inline LookupEntry *
probe_next(Probe *probe)
{
	while (probe->entries != NULL && probe->entries[probe->next].ref != 0)
	{
		LookupEntry *entry = &probe->entries[probe->next];

		probe->next = probe->next + 1 == probe->capacity ? 0 : probe->next + 1;
		if (entry->tag == probe->tag)
			return entry;
	}
	return NULL;
}

/* Starts fetching the entries that a search for this word will read. */
static inline void
lookup_prefetch(const DcEngine *e, const Lookup *lookup, uint64_t word)
{
	Probe probe = lookup_probe(e, lookup, word);

	/* A run of full entries often crosses into the next cache line. */
	if (probe.entries != NULL)
		prefetch_range(&probe.entries[probe.next], 128);
}

/* The word's entry for this block and note, which must exist. */
extern LookupEntry *lookup_find(const DcEngine *e, const Lookup *lookup, uint64_t word,
								Ref ref, uint32_t note);

/* The block of each entry in turn, then zero.  *position starts at zero. */
extern Ref lookup_iterate(const DcEngine *e, const Lookup *lookup, uint64_t *position);

/* Makes room in an empty table for about this many entries. */
extern void lookup_reserve(DcEngine *e, Lookup *lookup, uint32_t count);

/*
 * Like lookup_add(), but faster, for filling an empty table.  It can be used for nothing else until
 * lookup_end_gathering(), which also gives back any room that was reserved in vain.
 */
extern void lookup_gather(DcEngine *e, Lookup *lookup, uint64_t word, Ref ref,
						  uint32_t note);
extern void lookup_end_gathering(DcEngine *e, Lookup *lookup);

/* Adds an entry.  ref must not be zero, and the note must be under LOOKUP_NOTES. */
extern void lookup_add(DcEngine *e, Lookup *lookup, uint64_t word, Ref ref,
					   uint32_t note);

/* Removes such an entry, which must exist. */
extern void lookup_remove(DcEngine *e, Lookup *lookup, uint64_t word, Ref ref,
						  uint32_t note);

#endif
