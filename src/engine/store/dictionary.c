/*
 * dictionary.c
 *	  One counted copy of each byte key and each group.
 */
#include "engine/store/dictionary.h"

#include <string.h>

static uint32_t
hash_bytes(DcBytes value)
{
	const unsigned char *data = value.data;
	uint64_t hash = value.length;

	for (size_t i = 0; i < value.length; i += 8)
	{
		uint64_t word = 0;

		if (value.length - i >= 8)
			memcpy(&word, data + i, 8);
		else
			memcpy(&word, data + i, value.length - i);
		hash = hash_word(hash ^ word);
	}
	return (uint32_t) hash;
}

static DcBytes
entry_bytes(const DcEngine *e, Ref ref)
{
	const Entry *entry = entry_at(e, ref);

	return (DcBytes){entry->bytes, entry->length};
}

static int
compare_bytes(DcBytes a, DcBytes b)
{
	size_t common = a.length < b.length ? a.length : b.length;
	int order = common > 0 ? memcmp(a.data, b.data, common) : 0;

	return order != 0 ? order : (a.length > b.length) - (a.length < b.length);
}

static Ref
find_entry(const DcEngine *e, const Lookup *table, DcBytes value, uint32_t hash)
{
	bool ask_host = table == &e->shared->groups && e->host.same_group != NULL;
	Probe probe = lookup_probe(e, table, hash);

	for (const LookupEntry *found; (found = probe_next(&probe)) != NULL;)
	{
		DcBytes stored = entry_bytes(e, found->ref);

		if (compare_bytes(stored, value) == 0 ||
			(ask_host && entry_at(e, found->ref)->hash == hash &&
			 e->host.same_group(e->host.arg, stored, value)))
			return found->ref;
	}
	return 0;
}

static Ref
intern(DcEngine *e, Lookup *table, DcBytes value, uint32_t hash)
{
	Ref ref = find_entry(e, table, value, hash);

	if (ref == 0)
	{
		if (value.length > UINT32_MAX)
			engine_fail(e, DC_TOO_LARGE);
		ref = arena_alloc(e, sizeof(Entry) + value.length);
		*entry_at(e, ref) = (Entry){.length = (uint32_t) value.length, .hash = hash};
		if (value.length > 0)
			memcpy(entry_at(e, ref)->bytes, value.data, value.length);
		lookup_add(e, table, hash, ref, 0);
	}
	entry_at(e, ref)->references++;
	return ref;
}

static void
release(DcEngine *e, Lookup *table, Ref ref)
{
	Entry *entry = entry_at(e, ref);

	ASSERT(entry->references > 0);
	if (--entry->references > 0)
		return;
	lookup_remove(e, table,
				  table == &e->shared->groups ? entry->hash
											  : hash_bytes(entry_bytes(e, ref)),
				  ref, 0);
	arena_free(e, ref, sizeof(Entry) + entry->length);
}

static Key
byte_key(DcBytes value, Ref ref)
{
	const unsigned char *data = value.data;
	uint64_t prefix = 0;

	for (size_t i = 0; i < 4; i++)
		prefix = prefix << 8 | (i < value.length ? data[i] : 0);

	/* Words compare as signed numbers. */
	return (Key) ((prefix ^ 0x80000000U) << 32 | ref);
}

bool
key_bytes_less(const DcEngine *e, Key a, Key b)
{
	return a != b &&
		   compare_bytes(entry_bytes(e, (Ref) a), entry_bytes(e, (Ref) b)) < 0;
}

bool
key_find(const DcEngine *e, DcKey key, Key *found)
{
	if (!e->byte_keys)
	{
		*found = key.integer;
		return true;
	}

	Ref ref = find_entry(e, &e->shared->keys, key.bytes, hash_bytes(key.bytes));

	*found = byte_key(key.bytes, ref);
	return ref != 0;
}

Key
key_intern(DcEngine *e, DcKey key)
{
	if (!e->byte_keys)
		return key.integer;
	return byte_key(key.bytes,
					intern(e, &e->shared->keys, key.bytes, hash_bytes(key.bytes)));
}

DcKey
key_export(const DcEngine *e, Key key)
{
	if (!e->byte_keys)
		return (DcKey){.integer = key};
	return (DcKey){.bytes = entry_bytes(e, (Ref) key)};
}

Ref
group_find(const DcEngine *e, const DcGroup *group)
{
	if (!e->shared->options.grouped)
		return e->shared->only_group;
	return find_entry(e, &e->shared->groups, group->value, group->hash);
}

Ref
group_intern(DcEngine *e, const DcGroup *group)
{
	Shared *shared = e->shared;

	if (shared->options.grouped)
		return intern(e, &shared->groups, group->value, group->hash);
	if (shared->only_group == 0)
		shared->only_group = intern(e, &shared->groups, (DcBytes){NULL, 0}, 0);
	return shared->only_group;
}

DcGroup
group_export(const DcEngine *e, Ref group)
{
	return (DcGroup){entry_bytes(e, group), entry_at(e, group)->hash};
}

void
dictionary_retire(DcEngine *e, Key key, Ref group)
{
	if (!e->byte_keys && !e->shared->options.grouped)
		return;
	list_push(e, &e->work.retired, (Ref) key);
	list_push(e, &e->work.retired, group);
}

void
dictionary_release_retired(DcEngine *e)
{
	while (e->work.retired.count > 0)
	{
		Ref group = list_pop(&e->work.retired);
		Ref key = list_pop(&e->work.retired);

		if (e->shared->options.grouped)
			release(e, &e->shared->groups, group);
		if (e->byte_keys)
			release(e, &e->shared->keys, key);
		engine_poll(e, 10);
	}
}
