/*
 * serve.c
 *	  Finding an engine that holds a table snapshot's rows.
 *
 * In order of preference: the transaction's private engine, if it has one; the shared
 * engine, moved or rebuilt; a copy of it, moved to other partitions; a private build.
 * Nothing here affects what the answer is, only who pays for it.
 */
#include "postgres.h"

#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/catalog/suggest.h"
#include "pg/catalog/view.h"
#include "pg/memory/wakeup.h"
#include "pg/serve/effort.h"
#include "pg/serve/overview.h"
#include "pg/serve/private.h"
#include "pg/serve/serve.h"
#include "pg/serve/shared.h"

static Instance *
try_existing(TableSnapshot *snap, Subject *subject)
{
	Instance *instance = private_try(snap);

	return instance == NULL && snap->may_share ? shared_try(snap, subject) : instance;
}

static Instance *
find_own_instance(TableSnapshot *snap, Subject *subject)
{
	Instance *instance;

	Assert(snap->key.xmax == GetActiveSnapshot()->xmax &&
		   snap->key.curcid == GetActiveSnapshot()->curcid);
	instance = try_existing(snap, subject);
	if (instance == NULL)
		instance = private_make(snap);
	Assert(instance->state->sound && instance->lock != ExclusiveLock);
	if (subject == NULL || !subject->spared)
		snap->written_at = instance->state->written_at;
	snap->acquired = instance;
	return instance;
}

void
refuse_shards(const TableSnapshot *snap)
{
	if (snap->shards != NIL)
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("this cannot be done for table \"%s\", which has shards",
				   NameStr(snap->indexed->name)),
			errdetail(
				"It needs all the rows on one server, and \"%s\" is a foreign table.",
				get_rel_name(linitial_oid(snap->shards))));
}

static Instance *
find_instance(TableSnapshot *snap, Subject *subject)
{
	refuse_shards(snap);
	return find_own_instance(snap, subject);
}

static void
report_any_duplicate(int level, const Definition *definition, DcEngine *engine)
{
	const char *view;
	DcKey key;

	if (!engine_found(dc_find_duplicate(engine, &key)))
		return;
	view = suggest_key_view(definition->base);
	ereport(level, errcode(ERRCODE_UNIQUE_VIOLATION),
			errmsg("duplicate key in column \"%s\" of %s \"%s\"",
				   NameStr(definition->columns[ROLE_KEY].name),
				   relation_noun(definition->table), get_rel_name(definition->table)),
			level == ERROR
				? errdetail("More than one row has key %s.",
							key_to_cstring(key, definition->key_kind))
				: errdetail("Questions fail for as long as two rows have one key."),
			view != NULL
				? errhint("Index a view whose key has all of the primary key: %s", view)
				: errhint("Delete all but one of them, or change their keys."));
}

static DcEngine *
engine_without_duplicates(Instance *instance)
{
	DcEngine *engine = instance_engine(instance);

	report_any_duplicate(ERROR, &instance->indexed->definition, engine);
	return engine;
}

DcEngine *
serve_engine(TableSnapshot *snap)
{
	return engine_without_duplicates(find_instance(snap, NULL));
}

DcEngine *
serve_engine_about(TableSnapshot *snap, const DcKey *keys, int nkeys)
{
	return engine_without_duplicates(
		find_instance(snap, &(Subject){keys, nkeys, false}));
}

/* Others' moves give the engine new stamps, but the snapshot's rows stay what they were. */
DcEngine *
serve_own_rows(TableSnapshot *snap)
{
	DcEngine *engine = engine_without_duplicates(find_own_instance(snap, NULL));

	if (snap->version == 0)
		snap->version = snap->written_at;
	return engine;
}

DcEngine *
serve_engine_for_any_group(TableSnapshot *snap)
{
	DcEngine *engine = serve_engine(snap);
	Instance *instance = snap->acquired;

	if (!overview_note_question(instance))
		return engine;
	serve_done(snap);
	if (instance_is_shared(instance))
		instance_lock_shared(snap->indexed, ExclusiveLock);
	overview_add(instance, OVERVIEW_UNTRIED);
	instance_release(instance);
	return serve_engine(snap);
}

DcEngine *
serve_private_engine(TableSnapshot *snap)
{
	Instance *instance = find_instance(snap, NULL);

	if (instance == snap->indexed->shared)
		snap->acquired = private_copy(instance, snap);
	return engine_without_duplicates(snap->acquired);
}

/* It is a position like any other, so whoever comes next puts the rows back. */
DcEngine *
serve_engine_without(TableSnapshot *snap, const StringInfoData *additions)
{
	TableSnapshot altered = *snap;
	const OwnChanges *own = &snap->position.own;
	StringInfoData changes;
	Instance *instance;
	Move move;

	refuse_shards(snap);
	if (additions->len == 0)
		return serve_engine(snap);
	initStringInfo(&changes);
	changes_append(&changes, own_changes_data(own), own->length, false);
	changes_append(&changes, additions->data, additions->len, true);
	altered.position.own = (OwnChanges){.length = changes.len, .list = &changes};
	altered.written_at = 0;

	instance = try_existing(&altered, NULL);
	if (instance == NULL)
	{
		instance = private_make(snap);
		if (!move_plan(instance, &altered.position, false, &move) ||
			!effort_move(instance, &altered, &move, false))
			elog(ERROR, "could not take rows out of a diskconn engine");
	}
	pfree(changes.data);
	snap->acquired = instance;
	return engine_without_duplicates(instance);
}

void
serve_done(TableSnapshot *snap)
{
	instance_release(snap->acquired);
	snap->acquired = NULL;
}

DcStats
serve_stats(TableSnapshot *snap)
{
	DcStats stats;

	engine_check(dc_get_stats(serve_engine(snap), &stats));
	serve_done(snap);
	return stats;
}

static int64
count_and_release(Instance *instance)
{
	DcStats stats;

	engine_check(dc_get_stats(instance_engine(instance), &stats));
	instance_release(instance);
	return (int64) stats.rows;
}

int64
serve_rebuild(TableSnapshot *snap)
{
	Instance *shared = instance_lock_shared(snap->indexed, ExclusiveLock);

	entry_empty(shared->host.entry, BUILD_REINDEX);
	instance_release(shared);
	private_drop(snap->indexed->snapshots);
	wakeup_note_question(snap->indexed->relid);
	return count_and_release(find_own_instance(snap, NULL));
}

int64
serve_new_index(IndexedTable *indexed)
{
	Position position = {.moment = moment_of_snapshot(GetActiveSnapshot())};
	Instance *shared;

	journal_note_new_index(
		journal_for(&indexed->filter.stream, indexed->relid, indexed->definition.base));
	registry_sweep_soon();
	wakeup_note_question(indexed->relid);
	shared = instance_lock_shared(indexed, ExclusiveLock);
	instance_build(shared, indexed->storage.leaves, GetActiveSnapshot(), &position,
				   BUILD_CREATED);
	report_any_duplicate(WARNING, &indexed->definition, instance_engine(shared));
	return count_and_release(shared);
}
