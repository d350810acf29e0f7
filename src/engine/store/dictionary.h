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

#include "engine/store/map.h"

typedef struct Entry
{
	uint32_t hash;
	uint32_t references; /* one for each row */
	uint32_t length;
	Ref tree; /* of a group: its root node */
	unsigned char bytes[];
} Entry;

static inline Entry *
entry_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

extern bool key_bytes_less(const DcEngine *e, Key a, Key b);

static inline bool
key_less(const DcEngine *e, Key a, Key b)
{
	if (e->byte_keys && (uint64_t) (a ^ b) >> 32 == 0)
		return key_bytes_less(e, a, b);
	return a < b;
}

/*
 * Half a key, to remember a site by.  Two keys may share a tag, so a match can only
 * be a reason to look again.
 */
static inline uint32_t
key_tag(Key key)
{
	return (uint32_t) key ^ (uint32_t) ((uint64_t) key >> 32) * 0x9e3779b1U;
}

extern bool key_find(const DcEngine *e, DcKey key, Key *found);
extern Key key_intern(DcEngine *e, DcKey key);
extern DcKey key_export(const DcEngine *e, Key key);

/* Zero if no row has the group. */
extern Ref group_find(const DcEngine *e, const DcGroup *group);
extern Ref group_intern(DcEngine *e, const DcGroup *group);
extern DcGroup group_export(const DcEngine *e, Ref group);

/*
 * Gives up a row's hold on its key and group.  Summaries may still compare a key
 * that has just left, so the entries stay until dictionary_release_retired().
 */
extern void dictionary_retire(DcEngine *e, Key key, Ref group);
extern void dictionary_release_retired(DcEngine *e);

#endif
