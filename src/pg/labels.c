/*
 * labels.c
 *	  A private map from every key to its component.
 *
 * A statement that asks about most rows is better served by one pass over the engine
 * than by a lock and a tree walk for each.  Integer keys that fill most of their range,
 * as those from a sequence do, index an array: 16 bytes a row, read in the order that a
 * scan meets them.  Other keys go to a hash table, at about 100 bytes a row.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "host.h"
#include "labels.h"

/* The array may have this many elements for each key. */
#define MAX_SPARSENESS 4

typedef struct IntegerLabel
{
	int64 key;
	int64 id;
	uint64 size;
} IntegerLabel;

typedef struct DenseLabel
{
	int64 id;
	uint64 size; /* 0 if there is no such key */
} DenseLabel;

typedef struct HashedLabel
{
	DcKey key;
	DcComponent component;
	uint32 hash;
	char status;
} HashedLabel;

struct Labels
{
	MemoryContext context;
	KeyKind kind;
	int64 first_key; /* of the array */
	uint64 length;
	DenseLabel *dense;
	struct hashed_hash *hashed; /* NULL if the array is used */
};

static inline uint32
hash_key(DcKey key, KeyKind kind)
{
	uint64 bits = key.integer;

	if (kind == KEY_INTEGER)
		return murmurhash32((uint32) bits ^ murmurhash32((uint32) (bits >> 32)));
	return hash_bytes(key.bytes.data, (int) key.bytes.length);
}

#define TABLE_KIND(table) (((const Labels *) (table)->private_data)->kind)

#define SH_PREFIX hashed
#define SH_ELEMENT_TYPE HashedLabel
#define SH_KEY_TYPE DcKey
#define SH_KEY key
#define SH_HASH_KEY(table, key) hash_key(key, TABLE_KIND(table))
#define SH_EQUAL(table, a, b) key_equal(a, b, TABLE_KIND(table))
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) ((entry)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static void
add_hashed(void *arg, DcKey key, DcComponent component)
{
	Labels *labels = arg;
	bool found;

	key = key_copy(key, labels->kind);
	component.id = component.size == 1 ? key : key_copy(component.id, labels->kind);
	hashed_insert(labels->hashed, key, &found)->component = component;
}

typedef struct IntegerLabels
{
	IntegerLabel *items;
	uint64 count;
	int64 min;
	int64 max;
} IntegerLabels;

static void
add_integer(void *arg, DcKey key, DcComponent component)
{
	IntegerLabels *list = arg;

	list->items[list->count++] =
		(IntegerLabel){key.integer, component.id.integer, component.size};
	list->min = Min(list->min, key.integer);
	list->max = Max(list->max, key.integer);
}

static void
fill_with_integers(Labels *labels, DcEngine *engine, uint64 rows)
{
	IntegerLabels list = {.min = PG_INT64_MAX, .max = PG_INT64_MIN};
	uint64 span;

	list.items = palloc_extended(rows * sizeof(IntegerLabel), MCXT_ALLOC_HUGE);
	engine_check(dc_visit_labels(engine, add_integer, &list));
	span = (uint64) list.max - (uint64) list.min;

	if (span / MAX_SPARSENESS < rows)
	{
		labels->first_key = list.min;
		labels->length = span + 1;
		labels->dense = palloc_extended(labels->length * sizeof(DenseLabel),
										MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	}
	else
		labels->hashed = hashed_create(labels->context, (uint32) rows, labels);

	for (const IntegerLabel *item = list.items; item < list.items + list.count; item++)
	{
		CHECK_FOR_INTERRUPTS();
		if (labels->hashed == NULL)
			labels->dense[item->key - list.min] = (DenseLabel){item->id, item->size};
		else
			add_hashed(labels, (DcKey){.integer = item->key},
					   (DcComponent){{.integer = item->id}, item->size});
	}
	pfree(list.items);
}

Labels *
labels_create(DcEngine *engine, KeyKind kind, MemoryContext parent)
{
	/* It moves to its parent when it is complete, so an error leaves nothing there. */
	MemoryContext context = AllocSetContextCreate(
		CurrentMemoryContext, "diskconn labels", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Labels *labels = palloc(sizeof(Labels));
	DcStats stats;

	*labels = (Labels){.context = context, .kind = kind};
	engine_check(dc_get_stats(engine, &stats));
	if (kind == KEY_INTEGER)
		fill_with_integers(labels, engine, stats.rows);
	else
	{
		labels->hashed = hashed_create(context, (uint32) stats.rows, labels);
		engine_check(dc_visit_labels(engine, add_hashed, labels));
	}
	MemoryContextSwitchTo(caller);
	MemoryContextSetParent(context, parent);
	return labels;
}

/* The component's id points into the map. */
bool
labels_find(const Labels *labels, DcKey key, DcComponent *component)
{
	const HashedLabel *entry;

	if (labels->hashed == NULL)
	{
		uint64 at = (uint64) key.integer - (uint64) labels->first_key;

		if (at >= labels->length)
			return false;
		component->id.integer = labels->dense[at].id;
		component->size = labels->dense[at].size;
		return component->size > 0;
	}
	entry = hashed_lookup(labels->hashed, key);
	if (entry != NULL)
		*component = entry->component;
	return entry != NULL;
}

void
labels_free(Labels *labels)
{
	MemoryContextDelete(labels->context);
}
