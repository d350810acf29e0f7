/*
 * key.c
 *	  Keys, between SQL values and the engine's form.
 *
 * Integers of every width become int64, and all other keys bytes; see key_codec.c.
 */
#include "postgres.h"

#include "catalog/dependency.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/base/compat.h"
#include "pg/types/key_codec.h"

static bool
is_citext(Oid type)
{
	Oid extension = get_extension_oid("citext", true);

	return OidIsValid(extension) &&
		   getExtensionOfObject(TypeRelationId, type) == extension &&
		   !type_is_array(type);
}

bool
key_kind_of_type(Oid base_type, KeyKind *kind)
{
	if (base_type == INT2OID || base_type == INT4OID)
		base_type = INT8OID;
	if (base_type == VARCHAROID)
		base_type = TEXTOID;
	for (*kind = 0; *kind < NUM_KEY_KINDS; (*kind)++)
	{
		if (key_codecs[*kind].type == base_type)
			return true;
	}
	*kind = KEY_CITEXT;
	return is_citext(base_type);
}

Oid
key_kind_type(KeyKind kind)
{
	return key_codecs[kind].type;
}

const char *
key_kind_name(KeyKind kind)
{
	return format_type_be(key_kind_type(Min(kind, KEY_TEXT)));
}

DcKey
key_from_datum(Datum value, KeyKind kind, Oid base_type)
{
	if (kind != KEY_INTEGER)
		return (DcKey){.bytes = key_codecs[kind].encode(value)};
	if (base_type == INT2OID)
		return (DcKey){.integer = DatumGetInt16(value)};
	if (base_type == INT4OID)
		return (DcKey){.integer = DatumGetInt32(value)};
	return (DcKey){.integer = DatumGetInt64(value)};
}

/* By way of text, as a cast would do that has nothing better. */
static Datum
convert(Datum value, KeyKind from, KeyKind to)
{
	Oid function;
	Oid parameter;
	bool is_varlena;
	char *string;

	if (key_kind_type(from) == key_kind_type(to))
		return value;
	getTypeOutputInfo(key_kind_type(from), &function, &is_varlena);
	string = OidOutputFunctionCall(function, value);
	getTypeInputInfo(key_kind_type(to), &function, &parameter);
	return OidInputFunctionCall(function, string, parameter, -1);
}

/* Drivers often pass integers and uuids as text, so those take a short cut. */
DcKey
key_from_argument(Datum value, KeyKind given, KeyKind kind)
{
	Assert(key_overload_fits(given, kind));
	if (given != kind && kind < KEY_TEXT)
		value = DirectFunctionCall1(kind == KEY_INTEGER ? int8in : uuid_in,
									CStringGetDatum(TextDatumGetCString(value)));
	else if (given != kind)
		value = convert(value, given, kind);
	return key_from_datum(value, kind, key_kind_type(kind));
}

Datum
key_to_datum(DcKey key, KeyKind kind, KeyKind wanted)
{
	Datum value;

	Assert(key_overload_fits(wanted, kind));
	if (kind == KEY_INTEGER && wanted == KEY_TEXT)
		return CStringGetTextDatum(psprintf(INT64_FORMAT, (int64) key.integer));
	value = kind == KEY_INTEGER ? Int64GetDatum(key.integer)
								: key_codecs[kind].decode(key.bytes);
	return wanted == kind ? value : convert(value, kind, wanted);
}

char *
key_to_cstring(DcKey key, KeyKind kind)
{
	return TextDatumGetCString(key_to_datum(key, kind, KEY_TEXT));
}

DcKey
key_copy(DcKey key, KeyKind kind)
{
	if (kind != KEY_INTEGER)
		key.bytes.data =
			memcpy(palloc(key.bytes.length), key.bytes.data, key.bytes.length);
	return key;
}
