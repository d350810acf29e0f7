/*
 * key.h
 *	  Keys, between SQL values and the engine's form.
 */
#ifndef DISKCONN_PG_KEY_H
#define DISKCONN_PG_KEY_H

#include "common/hashfn.h"

#include "engine/engine.h"

typedef enum KeyKind
{
	/* These are also the three SQL overloads. */
	KEY_INTEGER,
	KEY_UUID,
	KEY_TEXT,

	/* These pass as text; see key_codec.c. */
	KEY_NUMERIC,
	KEY_CHAR,
	KEY_CITEXT,
	KEY_BYTEA,
	KEY_MACADDR,
	KEY_MACADDR8,
	KEY_INET,
	KEY_DATE,
	KEY_TIMESTAMP,
	KEY_TIMESTAMPTZ
} KeyKind;

#define NUM_OVERLOADS (KEY_TEXT + 1)
#define NUM_KEY_KINDS (KEY_TIMESTAMPTZ + 1)

/* False if a column of this type, which is no domain, cannot be a key. */
extern bool key_kind_of_type(Oid base_type, KeyKind *kind);

/* The built-in type of a kind's values. */
extern Oid key_kind_type(KeyKind kind);

/* The name of the type that a kind's overload takes. */
extern const char *key_kind_name(KeyKind kind);

/* The key in a column's value, into which it may point. */
extern DcKey key_from_datum(Datum value, KeyKind kind, Oid base_type);

/*
 * A key that an overload was given.  Text that is no key of this kind fails as in a
 * WHERE clause.
 */
extern DcKey key_from_argument(Datum value, KeyKind given, KeyKind kind);

/* A key as an overload, or its own kind, has it.  The result shares no memory with the key. */
extern Datum key_to_datum(DcKey key, KeyKind kind, KeyKind wanted);

/* A key as its type would print it. */
extern char *key_to_cstring(DcKey key, KeyKind kind);

/* The same key, pointing only into the current memory context. */
extern DcKey key_copy(DcKey key, KeyKind kind);

/* The text overloads serve every table.  Numeric keys are mostly whole. */
static inline bool
key_overload_fits(KeyKind overload, KeyKind kind)
{
	return overload == kind || overload == KEY_TEXT ||
		   (overload == KEY_INTEGER && kind == KEY_NUMERIC);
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
