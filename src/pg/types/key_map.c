/*
 * key_map.c
 *	  A hash table from keys to pointers.
 */
#include "postgres.h"

#include "pg/types/key_map.h"

typedef struct KeyEntry
{
	DcKey key;
	void *value;
	uint32 hash;
	char status;
} KeyEntry;

struct KeyMap
{
	KeyKind kind;
	struct entries_hash *entries;
};

#define MAP_KIND(table) (((const KeyMap *) (table)->private_data)->kind)

#define SH_PREFIX entries
#define SH_ELEMENT_TYPE KeyEntry
#define SH_KEY_TYPE DcKey
#define SH_KEY key
#define SH_HASH_KEY(table, key) key_hash(key, MAP_KIND(table))
#define SH_EQUAL(table, a, b) key_equal(a, b, MAP_KIND(table))
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) ((entry)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

KeyMap *
key_map_create(KeyKind kind, size_t expected)
{
	KeyMap *map = palloc(sizeof(KeyMap));

	map->kind = kind;
	map->entries = entries_create(CurrentMemoryContext, (uint32) expected, map);
	return map;
}

void *
key_map_find(KeyMap *map, DcKey key)
{
	const KeyEntry *entry = entries_lookup(map->entries, key);

	return entry != NULL ? entry->value : NULL;
}

void
key_map_set(KeyMap *map, DcKey key, void *value)
{
	bool found;

	entries_insert(map->entries, key, &found)->value = value;
}
