/*
 * key.h
 *	  Keys, between SQL values and the engine's form.
 */
#ifndef DISKCONN_PG_KEY_H
#define DISKCONN_PG_KEY_H

#include "engine/engine.h"

/* The three SQL overloads, and so the three kinds of key column. */
typedef enum KeyKind
{
	KEY_INTEGER,
	KEY_UUID,
	KEY_TEXT
} KeyKind;

extern bool key_kind_of_type(Oid base_type, KeyKind *kind);
extern const char *key_kind_name(KeyKind kind);

extern DcKey key_from_datum(Datum value, Oid base_type);
extern DcKey key_from_argument(Datum value, KeyKind given, KeyKind kind);
extern Datum key_to_datum(DcKey key, KeyKind kind, KeyKind wanted);
extern char *key_to_cstring(DcKey key, KeyKind kind);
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

#endif
