/*
 * ask.c
 *	  A coordinator's side: questions about a table that has shards.
 *
 * A question asks every shard for its own answer, and corrects those by the merge.  A statement that
 * asks about many rows fetches every row's label instead, once its requests have cost as much.
 */
#include "postgres.h"

#include "access/xact.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "pg/shard/ask.h"
#include "pg/shard/atlas.h"
#include "pg/types/key_map.h"

#define MIN_QUESTIONS 16
#define ROWS_LABELLED_PER_QUESTION 4096

/* Past this, labels would outgrow a message, if not the coordinator. */
#define MAX_LABELS 20000000

#define MAX_KEYS 2

/* A question's memory and settings. */
typedef struct Call
{
	TableSnapshot *snap;
	KeyKind kind;
	MemoryContext caller;
	int settings;
} Call;

/* Values must be printed as postgres_fdw has the shards print theirs. */
static Call
begin_call(TableSnapshot *snap)
{
	static const char *const settings[][2] = {{"datestyle", "ISO"},
											  {"intervalstyle", "postgres"},
											  {"extra_float_digits", "3"}};
	Call call = {snap, snap->indexed->definition.key_kind, CurrentMemoryContext,
				 NewGUCNestLevel()};

	for (size_t i = 0; i < lengthof(settings); i++)
		(void) set_config_option(settings[i][0], settings[i][1], PGC_USERSET,
								 PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
	MemoryContextSwitchTo(
		AllocSetContextCreate(call.caller, "diskconn shards", ALLOCSET_DEFAULT_SIZES));
	return call;
}

static void
end_call(const Call *call)
{
	MemoryContextDelete(MemoryContextSwitchTo(call->caller));
	AtEOXact_GUC(true, call->settings);
}

static inline Atlas *
atlas_of(const Call *call)
{
	return call->snap->indexed->atlas;
}

static inline Oid
nth_shard(const Call *call, int n)
{
	return list_nth_oid(atlas_of(call)->relids, n);
}

static DcStats
add_up(const Atlas *atlas)
{
	DcStats stats = {0};
	ListCell *cell;

	foreach(cell, atlas->shards)
	{
		stats.rows += ((const Shard *) lfirst(cell))->heading.rows;
		stats.components += ((const Shard *) lfirst(cell))->heading.components;
	}
	stats.components -= merge_joins(atlas->merge);
	return stats;
}

DcStats
shards_stats(TableSnapshot *snap)
{
	Call call = begin_call(snap);

	atlas_ask_all(snap, REQUEST_FIND, NULL);
	end_call(&call);
	return add_up(atlas_of(&call));
}

/* A key that no shard has gets a part with no shard. */
static void
find_parts(const Call *call, const DcKey *keys, int nkeys, Part *parts)
{
	const Definition *definition = &call->snap->indexed->definition;
	Message *items = message_create(definition);
	ListCell *cell;

	for (int i = 0; i < nkeys; i++)
	{
		put_key(items, keys[i]);
		parts[i].shard = InvalidOid;
	}
	foreach(cell, atlas_ask_all(call->snap, REQUEST_FIND, items))
	{
		Message *reply = lfirst(cell);
		Oid shard = nth_shard(call, foreach_current_index(cell));

		for (int i = 0; i < nkeys; i++)
		{
			if (pq_getmsgbyte(&reply->bytes) == 0)
				continue;
			if (OidIsValid(parts[i].shard))
				report_shared_key(definition, keys[i], parts[i].shard, shard);
			parts[i] = (Part){shard, get_component(reply)};
		}
	}
}

/* Hands the replies to a request for labels to a visitor. */
static void
read_labels(const Call *call, List *replies, DcLabelVisitor visit, void *arg)
{
	ListCell *cell;

	foreach(cell, replies)
	{
		Message *reply = lfirst(cell);
		Oid shard = nth_shard(call, foreach_current_index(cell));
		DcComponent whole = {0};

		while (message_has_more(reply))
		{
			if (pq_getmsgbyte(&reply->bytes) != 0 || whole.size == 0)
				whole = merge_whole(atlas_of(call)->merge,
									(Part){shard, get_component(reply)});
			visit(arg, get_key(reply), whole);
			CHECK_FOR_INTERRUPTS();
		}
	}
}

/* If two shards have a key, only the questions about that one are to fail. */
static void
fetch_labels(const Call *call)
{
	TableSnapshot *snap = call->snap;
	List *replies = atlas_ask_all(snap, REQUEST_LABELS, NULL);
	Labels *labels = labels_begin(call->kind, add_up(atlas_of(call)).rows);

	read_labels(call, replies, labels_add, labels);
	if (snap->labels != NULL)
		labels_free(snap->labels);
	snap->labels = NULL;
	snap->effort = PG_INT64_MIN;
	if (!labels_arrange(labels, TopTransactionContext))
	{
		labels_free(labels);
		return;
	}
	atlas_of(call)->labels = snap->labels = labels;
	snap->effort = 0;
}

/* Whether this very statement, as this user, has found the labels to be of the shards' rows. */
static bool
has_labels(const TableSnapshot *snap)
{
	const Atlas *atlas = snap->indexed->atlas;

	return snap->labels != NULL && atlas != NULL && atlas->labels == snap->labels &&
		   atlas->checked_for == snap && atlas->checked_clock == cache_clock &&
		   atlas->checked_user == GetUserId() &&
		   atlas->checked_statement == GetCurrentStatementStartTimestamp();
}

static void
note_question(const Call *call)
{
	TableSnapshot *snap = call->snap;
	Atlas *atlas = atlas_of(call);
	int64 rows = (int64) add_up(atlas).rows;

	if ((snap->labels == NULL || atlas->labels != snap->labels) && rows <= MAX_LABELS &&
		++snap->effort >= Max(MIN_QUESTIONS, rows / ROWS_LABELLED_PER_QUESTION))
		fetch_labels(call);
	atlas->checked_for = snap;
	atlas->checked_clock = cache_clock;
	atlas->checked_user = GetUserId();
	atlas->checked_statement = GetCurrentStatementStartTimestamp();
}

/* False if any of the keys is missing. */
static bool
find_components(TableSnapshot *snap, const DcKey *keys, int nkeys,
				DcComponent *components)
{
	Part parts[MAX_KEYS];
	bool found = true;
	Call call;

	if (has_labels(snap))
	{
		for (int i = 0; i < nkeys; i++)
			found &= labels_find(snap->labels, keys[i], &components[i]);
		return found;
	}
	call = begin_call(snap);
	find_parts(&call, keys, nkeys, parts);
	for (int i = 0; i < nkeys && found; i++)
	{
		MemoryContext own = MemoryContextSwitchTo(call.caller);

		found = OidIsValid(parts[i].shard);
		if (found)
		{
			components[i] = merge_whole(atlas_of(&call)->merge, parts[i]);
			components[i].id = key_copy(components[i].id, call.kind);
		}
		MemoryContextSwitchTo(own);
	}
	note_question(&call);
	end_call(&call);
	return found;
}

bool
shards_component(TableSnapshot *snap, DcKey key, DcComponent *component)
{
	return find_components(snap, &key, 1, component);
}

bool
shards_connected(TableSnapshot *snap, DcKey a, DcKey b, bool *connected)
{
	DcComponent components[MAX_KEYS];

	if (!find_components(snap, (DcKey[]){a, b}, MAX_KEYS, components))
		return false;
	*connected = key_equal(components[0].id, components[1].id,
						   snap->indexed->definition.key_kind);
	return true;
}

/* Fails if another shard has returned the key already. */
static void
note_returned(const Call *call, KeyMap *returned, DcKey key, Oid shard)
{
	claim_key(&call->snap->indexed->definition, returned, key, shard);
	CHECK_FOR_INTERRUPTS();
}

static void
visit_wholes(const Call *call, List *replies, DcComponentVisitor visit, void *arg)
{
	KeyMap *returned = key_map_create(call->kind, 64);
	KeyMap *visited = key_map_create(call->kind, 64);
	ListCell *cell;

	foreach(cell, replies)
	{
		while (message_has_more(lfirst(cell)))
		{
			Part part = {nth_shard(call, foreach_current_index(cell)),
						 get_component(lfirst(cell))};
			DcComponent whole = merge_whole(atlas_of(call)->merge, part);
			MemoryContext own;

			note_returned(call, returned, part.component.id, part.shard);
			if (whole.size > part.component.size &&
				key_map_find(visited, whole.id) != NULL)
				continue;
			if (whole.size > part.component.size)
				key_map_set(visited, whole.id, visited);
			own = MemoryContextSwitchTo(call->caller);
			visit(arg, whole);
			MemoryContextSwitchTo(own);
		}
	}
}

void
shards_visit_components(TableSnapshot *snap, DcComponentVisitor visit, void *arg)
{
	Call call = begin_call(snap);

	visit_wholes(&call, atlas_ask_all(snap, REQUEST_COMPONENTS, NULL), visit, arg);
	end_call(&call);
}

void
shards_visit_touching(TableSnapshot *snap, DcDisk disk, DcComponentVisitor visit,
					  void *arg)
{
	Call call = begin_call(snap);
	Message *items = message_create(&snap->indexed->definition);

	put_disk(items, disk);
	visit_wholes(&call, atlas_ask_all(snap, REQUEST_TOUCHING, items), visit, arg);
	end_call(&call);
}

/* Keys from several shards. */
typedef struct KeyList
{
	KeyMap *returned;
	List *keys;
} KeyList;

static void
list_key(const Call *call, KeyList *list, DcKey key, Oid shard)
{
	note_returned(call, list->returned, key, shard);
	list->keys =
		lappend(list->keys, memcpy(palloc(sizeof(DcKey)), &key, sizeof(DcKey)));
}

/* Asks each shard for the keys that go with those of its Parts' ids. */
static void
fetch_keys(const Call *call, Request kind, List *parts, KeyList *list)
{
	ListCell *outer;
	ListCell *cell;

	foreach(outer, atlas_of(call)->shards)
	{
		Shard *shard = lfirst(outer);
		Message *message = message_create(&call->snap->indexed->definition);

		foreach(cell, parts)
		{
			if (((const Part *) lfirst(cell))->shard == shard->relid)
				put_key(message, ((const Part *) lfirst(cell))->component.id);
		}
		if (message->bytes.len > 0)
			message = atlas_ask(call->snap, shard, kind, message);
		while (message_has_more(message))
			list_key(call, list, get_key(message), shard->relid);
	}
}

/* It starts again if a shard changes between its two rounds of requests. */
static void
visit_related(TableSnapshot *snap, Request kind, DcKey key, DcKeyVisitor visit,
			  void *arg)
{
	Call call = begin_call(snap);
	MemoryContext own = CurrentMemoryContext;
	KeyList list;
	ListCell *cell;
	Part part;

	do
	{
		list = (KeyList){key_map_create(call.kind, 64), NIL};
		find_parts(&call, &key, 1, &part);
		if (!OidIsValid(part.shard))
			break;
		if (kind == REQUEST_MEMBERS)
		{
			fetch_keys(&call, kind, merge_siblings(atlas_of(&call)->merge, part),
					   &list);
			continue;
		}
		foreach(cell, merge_neighbors(atlas_of(&call)->merge, part.shard, key))
		{
			const BorderRow *row = lfirst(cell);

			list_key(&call, &list, row->row.key, row->part.shard);
		}
		part.component.id = key;
		fetch_keys(&call, kind, list_make1(&part), &list);
	} while (atlas_of(&call)->merge == NULL);

	MemoryContextSwitchTo(call.caller);
	foreach(cell, list.keys)
		visit(arg, *(const DcKey *) lfirst(cell));
	MemoryContextSwitchTo(own);
	end_call(&call);
}

void
shards_visit_members(TableSnapshot *snap, DcKey key, DcKeyVisitor visit, void *arg)
{
	visit_related(snap, REQUEST_MEMBERS, key, visit, arg);
}

void
shards_visit_neighbors(TableSnapshot *snap, DcKey key, DcKeyVisitor visit, void *arg)
{
	visit_related(snap, REQUEST_NEIGHBORS, key, visit, arg);
}

void
shards_visit_labels(TableSnapshot *snap, DcLabelVisitor visit, void *arg)
{
	Call call = begin_call(snap);

	read_labels(&call, atlas_ask_all(snap, REQUEST_LABELS, NULL), visit, arg);
	end_call(&call);
}
