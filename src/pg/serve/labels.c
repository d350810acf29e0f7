/*
 * labels.c
 *	  A private map from every key to its component.
 *
 * A statement that asks about most rows is better served by one pass over the engine
 * than by a lock and a tree walk for each.  That pass only appends to a list, because
 * others may be waiting for the engine; the list is arranged afterwards.
 *
 * Integer keys that fill most of their range, as those from a sequence do, index an
 * array: 4 bytes a key, read in the order that a scan meets them.  Other keys go to a
 * hash table, at up to 100 bytes each.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/memory/host.h"
#include "pg/serve/labels.h"

/* The array may have this many elements for each key. */
#define MAX_SPARSENESS 8

typedef struct Label
{
	DcKey key;
	uint32 hash;
	uint32 component : 31;
	uint32 status : 1; /* for simplehash */
} Label;

struct Labels
{
	MemoryContext context;
	KeyKind kind;

	/* Keys that are listed one after another share an element.  The first is unused. */
	DcComponent *components;
	uint32 ncomponents;

	Label *list; /* until it is arranged */
	uint32 count;
	uint64 capacity;
	int64 min_key;
	int64 max_key;

	uint32 *dense; /* 0 where there is no key */
	struct hashed_hash *hashed;
};

#define TABLE_KIND(table) (((const Labels *) (table)->private_data)->kind)

#define SH_PREFIX hashed
#define SH_ELEMENT_TYPE Label
#define SH_KEY_TYPE DcKey
#define SH_KEY key
#define SH_HASH_KEY(table, key) key_hash(key, TABLE_KIND(table))
#define SH_EQUAL(table, a, b) key_equal(a, b, TABLE_KIND(table))
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) ((entry)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

void
labels_add(void *arg, DcKey key, DcComponent component)
{
	Labels *labels = arg;
	DcComponent *last = &labels->components[labels->ncomponents];
	MemoryContext caller = MemoryContextSwitchTo(labels->context);

	if (labels->count == labels->capacity)
		elog(ERROR, "more labels than rows");
	if (labels->ncomponents == 0 || !key_equal(last->id, component.id, labels->kind))
		labels->components[++labels->ncomponents] =
			(DcComponent){key_copy(component.id, labels->kind), component.size};
	if (labels->kind == KEY_INTEGER)
	{
		labels->min_key = Min(labels->min_key, key.integer);
		labels->max_key = Max(labels->max_key, key.integer);
	}
	else
		key = key_copy(key, labels->kind);
	labels->list[labels->count++] =
		(Label){.key = key, .component = labels->ncomponents};
	MemoryContextSwitchTo(caller);
}

Labels *
labels_begin(KeyKind kind, uint64 rows)
{
	MemoryContext context = AllocSetContextCreate(
		CurrentMemoryContext, "diskconn labels", ALLOCSET_DEFAULT_SIZES);
	Labels *labels = MemoryContextAlloc(context, sizeof(Labels));

	*labels = (Labels){
		.context = context,
		.kind = kind,
		.components = MemoryContextAllocHuge(context, (rows + 1) * sizeof(DcComponent)),
		.list = MemoryContextAllocHuge(context, rows * sizeof(Label)),
		.capacity = rows,
		.min_key = PG_INT64_MAX,
		.max_key = PG_INT64_MIN};
	return labels;
}

Labels *
labels_collect(DcEngine *engine, KeyKind kind)
{
	DcStats stats;
	Labels *labels;

	engine_check(dc_get_stats(engine, &stats));
	labels = labels_begin(kind, stats.rows);
	engine_check(dc_visit_labels(engine, labels_add, labels));
	return labels;
}

bool
labels_arrange(Labels *labels, MemoryContext parent)
{
	uint64 span = (uint64) labels->max_key - (uint64) labels->min_key;
	bool distinct = true;

	if (labels->kind == KEY_INTEGER && span / MAX_SPARSENESS < labels->count)
		labels->dense =
			MemoryContextAllocExtended(labels->context, (span + 1) * sizeof(uint32),
									   MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	else
		labels->hashed = hashed_create(labels->context, labels->count, labels);

	for (uint32 i = 0; i < labels->count; i++)
	{
		const Label *label = &labels->list[i];
		bool found;

		CHECK_FOR_INTERRUPTS();
		if (labels->dense != NULL)
		{
			uint32 *number = &labels->dense[label->key.integer - labels->min_key];

			found = *number != 0;
			*number = label->component;
		}
		else
			hashed_insert(labels->hashed, label->key, &found)->component =
				label->component;
		distinct &= !found;
	}
	pfree(labels->list);
	labels->list = NULL;
	MemoryContextSetParent(labels->context, parent);
	return distinct;
}

bool
labels_find(const Labels *labels, DcKey key, DcComponent *component)
{
	uint32 number = 0;

	if (labels->dense == NULL)
	{
		const Label *label = hashed_lookup(labels->hashed, key);

		number = label != NULL ? label->component : 0;
	}
	else if (key.integer >= labels->min_key && key.integer <= labels->max_key)
		number = labels->dense[key.integer - labels->min_key];

	if (number != 0)
		*component = labels->components[number];
	return number != 0;
}

void
labels_free(Labels *labels)
{
	MemoryContextDelete(labels->context);
}
