/*
 * reply.c
 *	  A shard's side: answering a coordinator's requests.
 *
 * A shard keeps nothing for its coordinators.  It answers from its ordinary index, under the
 * snapshot of the transaction that postgres_fdw has opened, so with that one's own changes.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "utils/snapmgr.h"

#include "pg/memory/pool.h"
#include "pg/serve/serve.h"
#include "pg/shard/reply.h"
#include "pg/shard/terms.h"
#include "pg/types/key_map.h"

typedef struct Lister
{
	Message *reply;
	KeyKind kind;
	KeyMap *listed;
	uint32 patch;
	bool has_id;
	DcKey id; /* of the component that was listed last */
} Lister;

static void
list_patch(void *arg, const DcPatch *box)
{
	Message *reply = arg;
	Patch patch = {*box, NULL};

	if (definition_has(reply->definition, ROLE_GROUP))
		patch.group =
			group_to_cstring(&reply->definition->group_type, box->group.value);
	put_patch(reply, &patch);
}

static void
list_border_row(void *arg, DcKey key, DcDisk disk, DcComponent component)
{
	Lister *lister = arg;

	if (key_map_find(lister->listed, key) != NULL)
		return;
	key_map_set(lister->listed, key, lister);
	pq_sendint32(&lister->reply->bytes, lister->patch);
	put_key(lister->reply, key);
	put_disk(lister->reply, disk);
	put_component(lister->reply, component);
}

static void
list_label(void *arg, DcKey key, DcComponent component)
{
	Lister *lister = arg;
	bool is_new = !lister->has_id || !key_equal(lister->id, component.id, lister->kind);

	pq_sendbyte(&lister->reply->bytes, is_new);
	if (is_new)
		put_component(lister->reply, component);
	put_key(lister->reply, key);
	lister->has_id = true;
	lister->id = component.id;
}

/* Answers for one item of a request's list. */
static void
answer_item(DcEngine *engine, Request kind, const void *item, Lister *lister)
{
	Message *reply = lister->reply;
	DcComponent component;
	bool found;

	switch (kind)
	{
		case REQUEST_FIND:
			found = engine_found(
				dc_find_component(engine, *(const DcKey *) item, &component));
			pq_sendbyte(&reply->bytes, found);
			if (found)
				put_component(reply, component);
			break;
		case REQUEST_BORDER:
			engine_check(dc_visit_reaching(engine, &((const Patch *) item)->box,
										   list_border_row, lister));
			lister->patch++;
			break;
		case REQUEST_TOUCHING:
			engine_check(dc_visit_touching(engine, *(const DcDisk *) item,
										   put_component, reply));
			break;
		case REQUEST_MEMBERS:
			engine_found(
				dc_visit_members(engine, *(const DcKey *) item, put_key, reply));
			break;
		case REQUEST_NEIGHBORS:
			engine_found(
				dc_visit_neighbors(engine, *(const DcKey *) item, put_key, reply));
			break;
		default:
			elog(ERROR, "unknown request %d to a diskconn shard", kind);
	}
}

/* Before the engine is locked, since a group's input function may run anything. */
static List *
read_items(Message *request, Request kind)
{
	List *items = NIL;

	while (message_has_more(request))
	{
		void *item = kind == REQUEST_BORDER
						 ? get_patch(request)
						 : palloc(Max(sizeof(DcDisk), sizeof(DcKey)));

		if (kind == REQUEST_TOUCHING)
			*(DcDisk *) item = get_disk(request);
		else if (kind != REQUEST_BORDER)
			*(DcKey *) item = get_key(request);
		items = lappend(items, item);
	}
	return items;
}

static DcStats
own_stats(TableSnapshot *snap)
{
	DcStats stats;

	engine_check(dc_get_stats(serve_own_rows(snap), &stats));
	serve_done(snap);
	return stats;
}

void
shard_push_snapshot(Message *request)
{
	CommandId command;

	if (pq_getmsgbyte(&request->bytes) != PROTOCOL_VERSION)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("its version of diskconn cannot answer the coordinator's"));
	command = pq_getmsgint(&request->bytes, sizeof(CommandId));
	PushCopiedSnapshot(GetActiveSnapshot());
	GetActiveSnapshot()->curcid = Min(GetActiveSnapshot()->curcid, command);
}

Message *
shard_reply(TableSnapshot *snap, Message *request)
{
	const Definition *definition = &snap->indexed->definition;
	Lister lister = {.reply = message_create(definition), .kind = definition->key_kind};
	DcEngine *engine;
	ListCell *cell;
	DcStats stats;
	Request kind;
	List *items;

	check_terms(request, definition->openness != SETTLED && own_stats(snap).rows == 0);
	kind = pq_getmsgbyte(&request->bytes);
	items = read_items(request, kind);
	if (kind == REQUEST_BORDER)
		lister.listed = key_map_create(lister.kind, 1024);

	engine = serve_own_rows(snap);
	engine_check(dc_get_stats(engine, &stats));
	put_heading(lister.reply, (Heading){pool_incarnation(), snap->version, stats.rows,
										stats.components, snap->key.curcid});
	if (kind == REQUEST_GROUND)
		engine_check(dc_visit_ground(engine, list_patch, lister.reply));
	else if (kind == REQUEST_COMPONENTS)
		engine_check(dc_visit_components(engine, put_component, lister.reply));
	else if (kind == REQUEST_LABELS)
		engine_check(dc_visit_labels(engine, list_label, &lister));
	foreach(cell, items)
		answer_item(engine, kind, lfirst(cell), &lister);
	serve_done(snap);
	return lister.reply;
}
