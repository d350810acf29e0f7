/*
 * key_codec.c
 *	  Keys of each type as bytes.
 *
 * The engine knows a key only by its bytes.  So values that their type holds equal get the
 * same bytes, and the bytes sort as docs/reference.md says under "Keys".
 * The log stores them, so none of these forms may change.
 */
#include "postgres.h"

#include <sys/socket.h>

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "port/pg_bswap.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/formatting.h"
#include "utils/inet.h"
#include "utils/numeric.h"
#include "utils/uuid.h"

#include "pg/base/compat.h"
#include "pg/types/key_codec.h"

#define SIGN_BIT (UINT64CONST(1) << 63)

static DcBytes
encode_string(Datum value)
{
	const text *string = DatumGetTextPP(value);

	return (DcBytes){VARDATA_ANY(string), VARSIZE_ANY_EXHDR(string)};
}

static Datum
decode_string(DcBytes bytes)
{
	return PointerGetDatum(cstring_to_text_with_len(bytes.data, (int) bytes.length));
}

static DcBytes
encode_char(Datum value)
{
	DcBytes bytes = encode_string(value);

	bytes.length = bpchartruelen(unconstify(void *, bytes.data), (int) bytes.length);
	return bytes;
}

/* citext itself folds by the database's collation, whatever the column's. */
static DcBytes
encode_citext(Datum value)
{
	DcBytes bytes = encode_string(value);
	const char *folded = str_tolower(bytes.data, bytes.length, DEFAULT_COLLATION_OID);

	return (DcBytes){folded, strlen(folded)};
}

static DcBytes
encode_uuid(Datum value)
{
	return (DcBytes){DatumGetPointer(value), UUID_LEN};
}

static DcBytes
encode_macaddr(Datum value)
{
	return (DcBytes){DatumGetPointer(value), sizeof(macaddr)};
}

static DcBytes
encode_macaddr8(Datum value)
{
	return (DcBytes){DatumGetPointer(value), sizeof(macaddr8)};
}

static Datum
decode_fixed(DcBytes bytes)
{
	return PointerGetDatum(memcpy(palloc(bytes.length), bytes.data, bytes.length));
}

/* The family, the address, and the length of the mask. */
static DcBytes
encode_inet(Datum value)
{
	inet *address = DatumGetInetPP(value);
	size_t size = ip_addrsize(address);
	unsigned char *bytes = palloc(size + 2);

	bytes[0] = ip_family(address);
	memcpy(&bytes[1], ip_addr(address), size);
	bytes[size + 1] = ip_bits(address);
	return (DcBytes){bytes, size + 2};
}

static Datum
decode_inet(DcBytes bytes)
{
	const unsigned char *data = bytes.data;
	inet *address = palloc0(sizeof(inet));

	ip_family(address) = data[0];
	memcpy(ip_addr(address), &data[1], bytes.length - 2);
	ip_bits(address) = data[bytes.length - 1];
	SET_INET_VARSIZE(address);
	return InetPGetDatum(address);
}

static DcBytes
encode_timestamp(Datum value)
{
	uint64 *word = palloc(sizeof(uint64));

	*word = pg_hton64((uint64) DatumGetInt64(value) ^ SIGN_BIT);
	return (DcBytes){word, sizeof(uint64)};
}

static Datum
decode_timestamp(DcBytes bytes)
{
	uint64 word;

	memcpy(&word, bytes.data, sizeof(word));
	return Int64GetDatum((int64) (pg_ntoh64(word) ^ SIGN_BIT));
}

static DcBytes
encode_date(Datum value)
{
	return encode_timestamp(Int64GetDatum(DatumGetDateADT(value)));
}

static Datum
decode_date(DcBytes bytes)
{
	return DateADTGetDatum((DateADT) DatumGetInt64(decode_timestamp(bytes)));
}

/*
 * A numeric is its sign, the count of its whole digits, and its shortest text with the
 * closing zero.  For a negative one, all but the sign is inverted.  Infinity and NaN count
 * more digits than any number has.
 */
#define NUMERIC_HEADER (1 + sizeof(uint32))

static void
invert(char *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		bytes[i] = (char) ~bytes[i];
}

static DcBytes
encode_numeric(Datum value)
{
	const char *string = numeric_normalize(DatumGetNumeric(value));
	bool negative = string[0] == '-';
	const char *digits = string + negative;
	uint32 whole = pg_hton32(isdigit((unsigned char) digits[0]) ? strcspn(digits, ".")
																: PG_UINT32_MAX);
	size_t length = NUMERIC_HEADER + strlen(digits) + 1;
	char *bytes = palloc(length);

	bytes[0] = (char) !negative;
	memcpy(&bytes[1], &whole, sizeof(whole));
	memcpy(&bytes[NUMERIC_HEADER], digits, length - NUMERIC_HEADER);
	if (negative)
		invert(&bytes[1], length - 1);
	return (DcBytes){bytes, length};
}

static Datum
decode_numeric(DcBytes bytes)
{
	char *copy = DatumGetPointer(decode_fixed(bytes));
	bool negative = copy[0] == 0;

	if (negative)
		invert(copy, bytes.length);
	copy[NUMERIC_HEADER - 1] = negative ? '-' : ' ';
	return DirectFunctionCall3(numeric_in, CStringGetDatum(&copy[NUMERIC_HEADER - 1]),
							   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
}

const KeyCodec key_codecs[NUM_KEY_KINDS] = {
	[KEY_INTEGER] = {INT8OID, NULL, NULL},
	[KEY_UUID] = {UUIDOID, encode_uuid, decode_fixed},
	[KEY_TEXT] = {TEXTOID, encode_string, decode_string},
	[KEY_NUMERIC] = {NUMERICOID, encode_numeric, decode_numeric},
	[KEY_CHAR] = {BPCHAROID, encode_char, decode_string},
	[KEY_CITEXT] = {TEXTOID, encode_citext, decode_string},
	[KEY_BYTEA] = {BYTEAOID, encode_string, decode_string},
	[KEY_MACADDR] = {MACADDROID, encode_macaddr, decode_fixed},
	[KEY_MACADDR8] = {MACADDR8OID, encode_macaddr8, decode_fixed},
	[KEY_INET] = {INETOID, encode_inet, decode_inet},
	[KEY_DATE] = {DATEOID, encode_date, decode_date},
	[KEY_TIMESTAMP] = {TIMESTAMPOID, encode_timestamp, decode_timestamp},
	[KEY_TIMESTAMPTZ] = {TIMESTAMPTZOID, encode_timestamp, decode_timestamp}};
