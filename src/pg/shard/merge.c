/*
 * merge.c
 *	  Uniting the shards' components, given the rows on their borders.
 *
 * Two rows of different shards that touch are both on a border.  So an engine over the border rows
 * finds every link across shards, and disjoint sets unite the parts that it connects.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "pg/memory/host.h"
#include "pg/shard/merge.h"

typedef struct Element
{
	Part part;
	struct Element *parent;
	struct Element *next; /* of its set, in a ring */
	DcComponent whole;    /* of a root */
} Element;

struct Merge
{
	const Definition *definition;
	Host host;
	DcHandle engine;
	KeyMap *rows;
	KeyMap *elements; /* by their parts' ids */
	uint64 joins;
};

void
report_shared_key(const Definition *definition, DcKey key, Oid first, Oid second)
{
	ereport(
		ERROR, errcode(ERRCODE_UNIQUE_VIOLATION),
		errmsg(
			"duplicate key in column \"%s\" of table \"%s\": shards \"%s\" and \"%s\" both have key %s",
			NameStr(definition->columns[ROLE_KEY].name),
			get_rel_name(definition->table), get_rel_name(first), get_rel_name(second),
			key_to_cstring(key, definition->key_kind)),
		errhint("Delete one of the rows, or change its key."));
}

void
claim_key(const Definition *definition, KeyMap *claimed, DcKey key, Oid shard)
{
	Oid other = (Oid) (uintptr_t) key_map_find(claimed, key);

	if (OidIsValid(other))
		report_shared_key(definition, key, other, shard);
	key_map_set(claimed, key, (void *) (uintptr_t) shard);
}

static Element *
find_element(const Merge *merge, Part part)
{
	Element *element = key_map_find(merge->elements, part.component.id);

	if (element != NULL && element->part.shard != part.shard)
		report_shared_key(merge->definition, part.component.id, element->part.shard,
						  part.shard);
	return element;
}

static Element *
find_root(Element *element)
{
	while (element->parent != element)
	{
		element->parent = element->parent->parent;
		element = element->parent;
	}
	return element;
}

static void
add_row(Merge *merge, BorderRow *row)
{
	const BorderRow *other = key_map_find(merge->rows, row->row.key);
	Element *element;

	if (other != NULL)
		report_shared_key(merge->definition, row->row.key, other->part.shard,
						  row->part.shard);
	key_map_set(merge->rows, row->row.key, row);
	if (find_element(merge, row->part) != NULL)
		return;
	element = palloc(sizeof(Element));
	*element = (Element){row->part, element, element, row->part.component};
	key_map_set(merge->elements, row->part.component.id, element);
}

static Element *
root_of_row(const Merge *merge, DcKey key)
{
	const BorderRow *row = key_map_find(merge->rows, key);

	return find_root(key_map_find(merge->elements, row->part.component.id));
}

static void
unite(void *arg, DcKey key, DcComponent among_borders)
{
	Merge *merge = arg;
	Element *a = root_of_row(merge, key);
	Element *b = root_of_row(merge, among_borders.id);
	Element *after = a->next;

	if (a == b)
		return;
	a->parent = b;
	a->next = b->next;
	b->next = after;
	b->whole.size += a->whole.size;
	if (key_compare(a->whole.id, b->whole.id, merge->definition->key_kind) < 0)
		b->whole.id = a->whole.id;
	merge->joins++;
}

Merge *
merge_create(const Definition *definition, List *rows)
{
	DcOptions options = definition_options(definition);
	Merge *merge = palloc(sizeof(Merge));
	DcEngine *engine;
	ListCell *cell;

	*merge = (Merge){.definition = definition,
					 .rows = key_map_create(definition->key_kind, list_length(rows)),
					 .elements = key_map_create(definition->key_kind, 64)};
	host_init(&merge->host, definition, CurrentMemoryContext, CurrentMemoryContext);
	options.strategy = DC_DYNAMIC;
	engine_check(dc_create(&merge->host.functions, &options, &engine));
	foreach(cell, rows)
	{
		add_row(merge, lfirst(cell));
		engine_check(dc_load(engine, &((const BorderRow *) lfirst(cell))->row, 1));
	}
	engine_check(dc_build(engine));
	engine_check(dc_visit_labels(engine, unite, merge));
	merge->engine = dc_handle(engine);
	dc_close(engine);
	return merge;
}

uint64
merge_joins(const Merge *merge)
{
	return merge->joins;
}

DcComponent
merge_whole(const Merge *merge, Part part)
{
	Element *element = find_element(merge, part);

	return element != NULL ? find_root(element)->whole : part.component;
}

List *
merge_siblings(const Merge *merge, Part part)
{
	Element *first = find_element(merge, part);
	List *parts = list_make1(memcpy(palloc(sizeof(Part)), &part, sizeof(Part)));

	for (Element *other = first != NULL ? first->next : NULL; other != first;
		 other = other->next)
		parts = lappend(parts, &other->part);
	return parts;
}

typedef struct Neighbors
{
	const Merge *merge;
	Oid shard;
	List *rows;
} Neighbors;

static void
add_neighbor(void *arg, DcKey key)
{
	Neighbors *neighbors = arg;
	BorderRow *row = key_map_find(neighbors->merge->rows, key);

	if (row->part.shard != neighbors->shard)
		neighbors->rows = lappend(neighbors->rows, row);
}

/* An error abandons the DcEngine, so each call opens its own. */
List *
merge_neighbors(Merge *merge, Oid shard, DcKey key)
{
	Neighbors neighbors = {merge, shard, NIL};
	DcEngine *engine;

	engine_check(dc_open(&merge->host.functions, merge->engine, &engine));
	engine_found(dc_visit_neighbors(engine, key, add_neighbor, &neighbors));
	dc_close(engine);
	return neighbors.rows;
}
