/*
 * dictionary.h
 *	  Keys and groups, as the rest of the engine sees them.
 *
 * Everywhere else a key is one word.  An integer key is itself.  A byte key is its
 * first four bytes above the name of its dictionary entry, so that equal keys are
 * equal words and most comparisons never read the bytes.
 */
#ifndef DISKCONN_STORE_DICTIONARY_H
#define DISKCONN_STORE_DICTIONARY_H

#include <string.h>

#include "engine/store/lookup.h"
#include "engine/store/map.h"

typedef struct Entry
{
	uint32_t references; /* one for each row */
	uint32_t length;
	union
	{
		struct /* of a group, or of a stand-in for one, which has no references */
		{
			Ref tree;
			union
			{
				uint32_t hash;
				Ref owner; /* the group that a stand-in's sites are in, if any */
			};
		};
		struct /* of a key: where its site is, if anywhere */
		{
			Ref node;
			uint32_t slot;
		};
	};
	unsigned char bytes[];
} Entry;

/* The dictionary entry with this name. */
static inline Entry *
entry_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

/* key_less() for two byte keys whose first four bytes agree. */
extern bool key_bytes_less(const DcEngine *e, Key a, Key b);

/* Whether a comes before b.  Byte keys must still be in the dictionary. */
static inline bool
key_less(const DcEngine *e, Key a, Key b)
{
	if (e->byte_keys && (uint64_t) (a ^ b) >> 32 == 0)
		return key_bytes_less(e, a, b);
	return a < b;
}

/*
 * A 32-bit hash of a key, to remember a site by.  Two keys may share a tag, so a match
 * can only be a reason to look again.
 */
static inline uint32_t
key_tag(Key key)
{
	return (uint32_t) key ^ (uint32_t) ((uint64_t) key >> 32) * 0x9e3779b1U;
}

/* Turns a caller's key into a word.  Returns false for a byte key that no row has. */
extern bool key_find(const DcEngine *e, DcKey key, Key *found);

/* Turns a new row's key into a word, and keeps its bytes for that row. */
extern Key key_intern(DcEngine *e, DcKey key);

/* Turns a word back into a caller's key.  Its bytes point into the dictionary. */
extern DcKey key_export(const DcEngine *e, Key key);

/* The entry of a group, or zero if no row has it. */
extern Ref group_find(const DcEngine *e, const DcGroup *group);

/* The entry of a new row's group, made if need be, and kept for that row. */
extern Ref group_intern(DcEngine *e, const DcGroup *group);

/* Turns a group's entry back into a caller's group.  Its bytes point into the entry. */
extern DcGroup group_export(const DcEngine *e, Ref group);

/*
 * Notes that a row no longer needs its key and group.  They stay until the batch ends,
 * because summaries may still compare a key that has just left.
 */
extern void dictionary_retire(DcEngine *e, Key key, Ref group);

/* Ends a batch: frees the retired keys and groups that no other row has. */
extern void dictionary_release_retired(DcEngine *e);

/* Whether two of a caller's keys are equal. */
static inline bool
keys_match(const DcEngine *e, DcKey a, DcKey b)
{
	if (!e->byte_keys)
		return a.integer == b.integer;
	return a.bytes.length == b.bytes.length &&
		   (a.bytes.length == 0 ||
			memcmp(a.bytes.data, b.bytes.data, a.bytes.length) == 0);
}

#endif
