/*
 * key.h
 *	  Keys, between SQL values and the engine's form.
 */
#ifndef DISKCONN_PG_KEY_H
#define DISKCONN_PG_KEY_H

#include "common/hashfn.h"

#include "engine/engine.h"

/* The three SQL overloads, and so the three kinds of key column. */
typedef enum KeyKind
{
	KEY_INTEGER,
	KEY_UUID,
	KEY_TEXT
} KeyKind;

/* False if a column of this type, which is no domain, cannot be a key. */
extern bool key_kind_of_type(Oid base_type, KeyKind *kind);

/* The SQL type of a kind's overload. */
extern Oid key_kind_type(KeyKind kind);

/* That type's name. */
extern const char *key_kind_name(KeyKind kind);

/* The key in a column's value, into which it may point. */
extern DcKey key_from_datum(Datum value, Oid base_type);

/*
 * A key that an overload was given.  Text that is no key of this kind fails as in a
 * WHERE clause.
 */
extern DcKey key_from_argument(Datum value, KeyKind given, KeyKind kind);

/* A key as an overload returns it.  The result shares no memory with the key. */
extern Datum key_to_datum(DcKey key, KeyKind kind, KeyKind wanted);

/* A key as its type would print it. */
extern char *key_to_cstring(DcKey key, KeyKind kind);

/* The same key, pointing only into the current memory context. */
extern DcKey key_copy(DcKey key, KeyKind kind);

/* The text overloads serve every table. */
static inline bool
key_overload_fits(KeyKind overload, KeyKind kind)
{
	return overload == kind || overload == KEY_TEXT;
}

static inline bool
key_equal(DcKey a, DcKey b, KeyKind kind)
{
	if (kind == KEY_INTEGER)
		return a.integer == b.integer;
	return a.bytes.length == b.bytes.length &&
		   memcmp(a.bytes.data, b.bytes.data, a.bytes.length) == 0;
}

/* The order in which the smallest key is a component's id. */
static inline int
key_compare(DcKey a, DcKey b, KeyKind kind)
{
	int order;

	if (kind == KEY_INTEGER)
		return (a.integer > b.integer) - (a.integer < b.integer);
	order = memcmp(a.bytes.data, b.bytes.data, Min(a.bytes.length, b.bytes.length));
	return order != 0
			   ? order
			   : (a.bytes.length > b.bytes.length) - (a.bytes.length < b.bytes.length);
}

static inline uint32
key_hash(DcKey key, KeyKind kind)
{
	uint64 bits = key.integer;

	if (kind == KEY_INTEGER)
		return murmurhash32((uint32) bits ^ murmurhash32((uint32) (bits >> 32)));
	return hash_bytes(key.bytes.data, (int) key.bytes.length);
}

#endif
