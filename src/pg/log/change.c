/*
 * change.c
 *	  Packed lists of added and removed rows.
 *
 * One format serves a transaction's journal, the log, and the uncommitted changes that
 * an engine carries.  It holds no pointers, lists concatenate, and each change is its
 * own inverse but for one bit.  A change takes 40 bytes plus its time, group and byte key.
 *
 * The log stores these bytes, so altering them means a new LOG_VERSION.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/memutils.h"

#include "pg/log/change.h"
#include "pg/row/decode.h"

/* Followed by any time, the group and any byte key, padded with zeroes to 8 bytes. */
typedef struct Change
{
	int64 key; /* the integer, or the length of the bytes */
	double x;
	double y;
	double radius;
	uint32 unused; /* version 1 of the log has the group's hash here */
	uint32 info;   /* the group's length, and three flags */
} Change;

#define CHANGE_ADD 0x80000000U
#define CHANGE_BYTE_KEY 0x40000000U
#define CHANGE_TIME 0x20000000U /* it is not zero */
#define CHANGE_GROUP_LENGTH 0x1FFFFFFFU

/* Left-out rows are only counted, so all of them look alike. */
#define LEFT_OUT_RADIUS (-1.0)

static inline size_t
group_offset(const Change *change)
{
	return sizeof(Change) + ((change->info & CHANGE_TIME) != 0 ? sizeof(int64) : 0);
}

static inline int
change_size(const Change *change)
{
	size_t size = group_offset(change) + (change->info & CHANGE_GROUP_LENGTH);

	if ((change->info & CHANGE_BYTE_KEY) != 0)
		size += change->key;
	return (int) TYPEALIGN(8, size);
}

static inline int
change_sign(const Change *change)
{
	return (change->info & CHANGE_ADD) != 0 ? 1 : -1;
}

static inline const Change *
change_at(const char *changes, int offset)
{
	return (const Change *) (changes + offset);
}

void
changes_add_row(StringInfo list, const DcRow *row, bool byte_key, bool add)
{
	DcBytes group = row->group.value;
	Change change = {.key = byte_key ? (int64) row->key.bytes.length : row->key.integer,
					 .x = row->disk.x,
					 .y = row->disk.y,
					 .radius = row->disk.radius,
					 .info = (uint32) group.length | (add ? CHANGE_ADD : 0) |
							 (byte_key ? CHANGE_BYTE_KEY : 0) |
							 (row->disk.time != 0 ? CHANGE_TIME : 0)};
	int size = change_size(&change);
	char *out;

	if (group.length > CHANGE_GROUP_LENGTH)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a group of %zu bytes is too long for a diskconn index",
					   group.length));

	/* Either the whole change is added or none of it. */
	enlargeStringInfo(list, size);
	out = list->data + list->len;
	memset(out + size - 8, 0, 8);
	memcpy(out, &change, sizeof(Change));
	if (row->disk.time != 0)
		memcpy(out + sizeof(Change), &row->disk.time, sizeof(int64));
	if (group.length > 0)
		memcpy(out + group_offset(&change), group.data, group.length);
	if (byte_key)
		memcpy(out + group_offset(&change) + group.length, row->key.bytes.data,
			   change.key);
	list->len += size;
}

void
changes_add_left_out(StringInfo list, bool add)
{
	DcRow row = {.disk.radius = LEFT_OUT_RADIUS};

	changes_add_row(list, &row, false, add);
}

void
changes_append(StringInfo list, const char *changes, int length, bool undo)
{
	int offset = list->len;

	Assert(offset % 8 == 0 && length % 8 == 0);
	if (length == 0)
		return;
	appendBinaryStringInfo(list, changes, length);
	while (undo && offset < list->len)
	{
		Change *change = (Change *) (list->data + offset);

		change->info ^= CHANGE_ADD;
		offset += change_size(change);
	}
}

int
changes_prefix(const char *changes, int length, int count)
{
	int end = 0;

	while (end < length && count-- > 0)
		end += change_size(change_at(changes, end));
	return end;
}

static inline uint32
hash_row(const Change *change)
{
	return hash_combine(
		hash_bytes((const unsigned char *) change, offsetof(Change, unused)),
		hash_bytes((const unsigned char *) (change + 1),
				   change_size(change) - (int) sizeof(Change)));
}

static inline bool
same_row(const Change *a, const Change *b)
{
	return memcmp(a, b, offsetof(Change, unused)) == 0 &&
		   ((a->info ^ b->info) & ~CHANGE_ADD) == 0 &&
		   memcmp(a + 1, b + 1, change_size(a) - sizeof(Change)) == 0;
}

typedef struct Balance
{
	const Change *row;
	int32 surplus; /* additions less removals */
	char status;
} Balance;

#define SH_PREFIX balances
#define SH_ELEMENT_TYPE Balance
#define SH_KEY_TYPE const Change *
#define SH_KEY row
#define SH_HASH_KEY(table, key) hash_row(key)
#define SH_EQUAL(table, a, b) same_row(a, b)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

void
changes_net(StringInfo list)
{
	uint32 count = (uint32) changes_tally(list->data, list->len).changes;
	balances_hash *table;
	StringInfoData netted;
	bool cancels = false;

	if (count < 2)
		return;
	table = balances_create(CurrentMemoryContext, count, NULL);
	for (int at = 0; at < list->len; at += change_size(change_at(list->data, at)))
	{
		const Change *change = change_at(list->data, at);
		bool found;
		Balance *balance = balances_insert(table, change, &found);

		balance->surplus = (found ? balance->surplus : 0) + change_sign(change);
		cancels |= found;
	}

	if (cancels)
	{
		initStringInfo(&netted);
		for (int at = 0; at < list->len; at += change_size(change_at(list->data, at)))
		{
			const Change *change = change_at(list->data, at);
			Balance *balance = balances_lookup(table, change);

			if (balance->surplus * change_sign(change) <= 0)
				continue;
			balance->surplus -= change_sign(change);
			changes_append(&netted, list->data + at, change_size(change), false);
		}
		pfree(list->data);
		*list = netted;
	}
	balances_destroy(table);
}

ChangeTally
changes_tally(const char *changes, int length)
{
	ChangeTally tally = {0};

	for (int at = 0; at < length; at += change_size(change_at(changes, at)))
	{
		const Change *change = change_at(changes, at);

		tally.changes++;
		if (change->radius == LEFT_OUT_RADIUS)
			tally.left_out += change_sign(change);
		else
		{
			tally.sites += change_sign(change);
			tally.added += change_sign(change) > 0;
		}
	}
	return tally;
}

static inline DcRow
change_row(const Change *change)
{
	DcBytes group = {(const char *) change + group_offset(change),
					 change->info & CHANGE_GROUP_LENGTH};
	DcKey key = {.integer = change->key};
	int64 time = (change->info & CHANGE_TIME) != 0 ? *(const int64 *) (change + 1) : 0;

	if ((change->info & CHANGE_BYTE_KEY) != 0)
		key.bytes = (DcBytes){(const char *) group.data + group.length, change->key};
	return (DcRow){key, {change->x, change->y, change->radius, time}, {.value = group}};
}

uint64
changes_digest(const char *changes, int length)
{
	uint64 digest = 0;

	for (int at = 0; at < length; at += change_size(change_at(changes, at)))
	{
		const Change *change = change_at(changes, at);
		DcRow row = change_row(change);
		uint64 hash = row_hash(change->radius != LEFT_OUT_RADIUS ? &row : NULL,
							   (change->info & CHANGE_BYTE_KEY) != 0);

		digest += change_sign(change) > 0 ? hash : -hash;
	}
	return digest;
}

DcChange *
changes_unpack(const char *changes, int length, size_t *count)
{
	DcChange *result = MemoryContextAllocHuge(
		CurrentMemoryContext, length / sizeof(Change) * sizeof(DcChange));

	*count = 0;
	for (int at = 0; at < length; at += change_size(change_at(changes, at)))
	{
		const Change *change = change_at(changes, at);

		if (change->radius != LEFT_OUT_RADIUS)
			result[(*count)++] =
				(DcChange){change_row(change), change_sign(change) > 0};
	}
	return result;
}
