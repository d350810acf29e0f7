/*
 * key_map.h
 *	  A hash table from keys to pointers.
 */
#ifndef DISKCONN_PG_KEY_MAP_H
#define DISKCONN_PG_KEY_MAP_H

#include "pg/types/key.h"

typedef struct KeyMap KeyMap;

/* An empty map in the current memory context, with room for about so many keys. */
extern KeyMap *key_map_create(KeyKind kind, size_t expected);

/* The key's pointer, or NULL. */
extern void *key_map_find(KeyMap *map, DcKey key);

/* Sets the pointer of a key, whose bytes must last as long as the map. */
extern void key_map_set(KeyMap *map, DcKey key, void *value);

#endif
