/*
 * key.c
 *	  Keys, between SQL values and the engine's form.
 *
 * Integers of every width become int64.  A uuid is its 16 bytes, which sort as uuids
 * do.  Text is its bytes in the database's encoding, whatever the collation.  A byte
 * key made from a Datum may point into it.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/uuid.h"

#include "pg/base/compat.h"
#include "pg/types/key.h"

bool
key_kind_of_type(Oid base_type, KeyKind *kind)
{
	switch (base_type)
	{
		case INT2OID:
		case INT4OID:
		case INT8OID:
			*kind = KEY_INTEGER;
			return true;
		case UUIDOID:
			*kind = KEY_UUID;
			return true;
		case TEXTOID:
		case VARCHAROID:
			*kind = KEY_TEXT;
			return true;
		default:
			return false;
	}
}

Oid
key_kind_type(KeyKind kind)
{
	static const Oid types[] = {
		[KEY_INTEGER] = INT8OID, [KEY_UUID] = UUIDOID, [KEY_TEXT] = TEXTOID};

	return types[kind];
}

const char *
key_kind_name(KeyKind kind)
{
	return format_type_be(key_kind_type(kind));
}

DcKey
key_from_datum(Datum value, Oid base_type)
{
	const text *string;

	switch (base_type)
	{
		case INT2OID:
			return (DcKey){.integer = DatumGetInt16(value)};
		case INT4OID:
			return (DcKey){.integer = DatumGetInt32(value)};
		case INT8OID:
			return (DcKey){.integer = DatumGetInt64(value)};
		case UUIDOID:
			return (DcKey){.bytes = {DatumGetUUIDP(value)->data, UUID_LEN}};
		default:
			string = DatumGetTextPP(value);
			return (DcKey){.bytes = {VARDATA_ANY(string), VARSIZE_ANY_EXHDR(string)}};
	}
}

DcKey
key_from_argument(Datum value, KeyKind given, KeyKind kind)
{
	Assert(key_overload_fits(given, kind));
	if (given != kind)
		value = DirectFunctionCall1(kind == KEY_INTEGER ? int8in : uuid_in,
									CStringGetDatum(TextDatumGetCString(value)));
	return key_from_datum(value, key_kind_type(kind));
}

Datum
key_to_datum(DcKey key, KeyKind kind, KeyKind wanted)
{
	Assert(key_overload_fits(wanted, kind));
	if (wanted != kind)
		return CStringGetTextDatum(key_to_cstring(key, kind));
	if (kind == KEY_INTEGER)
		return Int64GetDatum(key.integer);
	if (kind == KEY_UUID)
		return PointerGetDatum(key_copy(key, kind).bytes.data);
	return PointerGetDatum(
		cstring_to_text_with_len(key.bytes.data, (int) key.bytes.length));
}

char *
key_to_cstring(DcKey key, KeyKind kind)
{
	if (kind == KEY_INTEGER)
		return psprintf(INT64_FORMAT, (int64) key.integer);
	if (kind == KEY_UUID)
		return DatumGetCString(
			DirectFunctionCall1(uuid_out, PointerGetDatum(key.bytes.data)));
	return pnstrdup(key.bytes.data, key.bytes.length);
}

DcKey
key_copy(DcKey key, KeyKind kind)
{
	if (kind != KEY_INTEGER)
		key.bytes.data =
			memcpy(palloc(key.bytes.length), key.bytes.data, key.bytes.length);
	return key;
}
