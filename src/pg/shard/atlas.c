/*
 * atlas.c
 *	  What a coordinator knows of a table's shards: their grounds and their borders.
 *
 * A shard's ground is a few hundred boxes that hold its disks.  Its border is the rows that reach
 * another's ground.  Nothing is assumed of how the table is cut.
 *
 * Each backend keeps its own atlas, and trusts none of it unchecked: every question goes to every
 * shard, as the user who asks, and each reply tells the version of the rows.  So what one role has
 * fetched serves another only if that one may read the same rows.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/shard/atlas.h"
#include "pg/shard/link.h"
#include "pg/shard/pin.h"
#include "pg/shard/reply.h"
#include "pg/shard/terms.h"

static Shard *
make_shard(MemoryContext context, Oid relid)
{
	Shard *shard = palloc(sizeof(Shard));

	*shard = (Shard){.relid = relid,
					 .ground_context = AllocSetContextCreate(
						 context, "diskconn ground", ALLOCSET_START_SMALL_SIZES),
					 .border_context = AllocSetContextCreate(
						 context, "diskconn border", ALLOCSET_START_SMALL_SIZES)};
	return shard;
}

Atlas *
atlas_open(const TableSnapshot *snap)
{
	IndexedTable *indexed = snap->indexed;
	List *relids = snap->leaves != NIL
					   ? lappend_oid(list_copy(snap->shards), indexed->relid)
					   : snap->shards;
	Atlas *atlas = indexed->atlas;
	MemoryContext context;
	MemoryContext caller;
	ListCell *cell;

	if (atlas != NULL && atlas->common_print == indexed->storage.common_print &&
		equal(atlas->relids, relids))
		return atlas;
	indexed->atlas = NULL;
	if (atlas != NULL)
		MemoryContextDelete(atlas->context);
	if (indexed->definition.min_points > 1)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("table \"%s\" has shards, so its index cannot have min_points",
					   NameStr(indexed->name)),
				errdetail("A shard cannot tell by itself which of its rows are core."));

	context =
		AllocSetContextCreate(indexed->context, "diskconn atlas", ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(context);
	atlas = palloc(sizeof(Atlas));
	*atlas = (Atlas){.context = context,
					 .common_print = indexed->storage.common_print,
					 .relids = list_copy(relids),
					 .merge_context = AllocSetContextCreate(context, "diskconn merge",
															ALLOCSET_DEFAULT_SIZES)};
	foreach(cell, relids)
		atlas->shards = lappend(atlas->shards, make_shard(context, lfirst_oid(cell)));
	MemoryContextSwitchTo(caller);
	return indexed->atlas = atlas;
}

static bool
same_rows(Heading a, Heading b)
{
	return a.incarnation == b.incarnation && a.version == b.version;
}

static void
drop_merge(Atlas *atlas)
{
	atlas->merge = NULL;
	atlas->labels = NULL;
}

Message *
atlas_ask(TableSnapshot *snap, Shard *shard, Request kind, const Message *items)
{
	bool local = shard->relid == snap->indexed->relid;
	Message *request = message_create(&snap->indexed->definition);
	CommandId *pin = pin_for(shard->relid);
	Heading heading;
	Message *reply;

	if (!local)
	{
		pq_sendbyte(&request->bytes, PROTOCOL_VERSION);
		pq_sendint32(&request->bytes, *pin);
	}
	put_terms(request, local ? InvalidOid : shard->relid);
	pq_sendbyte(&request->bytes, kind);
	if (items != NULL)
		appendBinaryStringInfo(&request->bytes, items->bytes.data, items->bytes.len);
	reply = local ? shard_reply(snap, request) : link_exchange(shard->relid, request);

	heading = get_heading(reply);
	*pin = heading.command;
	if (!same_rows(heading, shard->heading))
	{
		drop_merge(snap->indexed->atlas);
		shard->has_ground = false;
		shard->facing = NULL;
		shard->heading = heading;
	}
	return reply;
}

static void
fetch_ground(TableSnapshot *snap, Shard *shard)
{
	Message *reply = atlas_ask(snap, shard, REQUEST_GROUND, NULL);
	MemoryContext caller = MemoryContextSwitchTo(shard->ground_context);

	MemoryContextReset(shard->ground_context);
	shard->ground = NIL;
	while (message_has_more(reply))
	{
		Patch *patch = get_patch(reply);

		if (shard->ground == NIL)
			shard->bounds = patch->box;
		dc_patch_include(&shard->bounds, &patch->box);
		shard->ground = lappend(shard->ground, patch);
		CHECK_FOR_INTERRUPTS();
	}
	shard->has_ground = true;
	MemoryContextSwitchTo(caller);
}

/* The patches of the other shards that a shard's rows might reach. */
static Message *
list_facing(const Atlas *atlas, const Shard *shard, const Definition *definition)
{
	Message *facing = message_create(definition);
	ListCell *outer;
	ListCell *cell;

	foreach(outer, shard->ground != NIL ? atlas->shards : NIL)
	{
		const Shard *other = lfirst(outer);

		if (other == shard ||
			!dc_patches_meet(&definition->metric, &shard->bounds, &other->bounds))
			continue;
		foreach(cell, other->ground)
		{
			const Patch *patch = lfirst(cell);

			if (dc_patches_meet(&definition->metric, &shard->bounds, &patch->box))
				put_patch(facing, patch);
		}
	}
	return facing;
}

static BorderRow *
read_border_row(Message *reply, List *patches, Oid shard)
{
	BorderRow *row = palloc(sizeof(BorderRow));
	uint32 patch = pq_getmsgint(&reply->bytes, sizeof(uint32));

	if (patch >= (uint32) list_length(patches))
		elog(ERROR, "a diskconn shard named patch %u, which it was not given", patch);
	row->row.group = ((const Patch *) list_nth(patches, (int) patch))->box.group;
	row->row.key = get_key(reply);
	row->row.disk = get_disk(reply);
	row->part = (Part){shard, get_component(reply)};
	return row;
}

static Message *
keep_message(const Message *message)
{
	Message *copy = message_create(message->definition);

	appendBinaryStringInfo(&copy->bytes, message->bytes.data, message->bytes.len);
	return copy;
}

/* A change on one shard seldom changes the patches that another faces. */
static void
update_border(TableSnapshot *snap, Shard *shard)
{
	const Definition *definition = &snap->indexed->definition;
	Message *facing = list_facing(snap->indexed->atlas, shard, definition);
	Message *reply = message_create(definition);
	List *patches = NIL;
	MemoryContext caller;

	if (shard->facing != NULL && shard->facing->bytes.len == facing->bytes.len &&
		memcmp(shard->facing->bytes.data, facing->bytes.data, facing->bytes.len) == 0)
		return;
	if (facing->bytes.len > 0)
		reply = atlas_ask(snap, shard, REQUEST_BORDER, facing);

	shard->facing = NULL;
	shard->border = NIL;
	MemoryContextSetIdentifier(shard->border_context, NULL);
	MemoryContextReset(shard->border_context);
	caller = MemoryContextSwitchTo(shard->border_context);
	while (message_has_more(facing))
		patches = lappend(patches, get_patch(facing));
	while (message_has_more(reply))
	{
		shard->border =
			lappend(shard->border, read_border_row(reply, patches, shard->relid));
		CHECK_FOR_INTERRUPTS();
	}
	MemoryContextSetIdentifier(shard->border_context,
							   psprintf("%d rows", list_length(shard->border)));
	shard->facing = keep_message(facing);
	MemoryContextSwitchTo(caller);
}

/* False if a shard has changed meanwhile, as one can whose partitions are being attached. */
static bool
update_merge(TableSnapshot *snap, Atlas *atlas)
{
	List *rows = NIL;
	MemoryContext caller;
	bool steady = true;
	ListCell *cell;

	foreach(cell, atlas->shards)
	{
		Shard *shard = lfirst(cell);
		Heading before = shard->heading;

		if (!shard->has_ground)
			fetch_ground(snap, shard);
		steady &= same_rows(before, shard->heading);
	}
	foreach(cell, atlas->shards)
	{
		Shard *shard = lfirst(cell);

		update_border(snap, shard);
		steady &= shard->has_ground;
		rows = list_concat(rows, shard->border);
	}
	if (!steady)
		return false;
	MemoryContextReset(atlas->merge_context);
	caller = MemoryContextSwitchTo(atlas->merge_context);
	atlas->merge = merge_create(&snap->indexed->definition, rows);
	MemoryContextSwitchTo(caller);
	return true;
}

List *
atlas_ask_all(TableSnapshot *snap, Request kind, const Message *items)
{
	Atlas *atlas = atlas_open(snap);
	List *replies;
	ListCell *cell;

	do
	{
		replies = NIL;
		foreach(cell, atlas->shards)
			replies = lappend(replies, atlas_ask(snap, lfirst(cell), kind, items));
	} while (atlas->merge == NULL && !update_merge(snap, atlas));
	return replies;
}
