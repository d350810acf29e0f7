/*
 * serve.c
 *	  Finding an engine that holds a table snapshot's rows.
 *
 * In order of preference: the transaction's private engine, if it has one; the shared
 * engine, moved or rebuilt; a copy of it, moved to other partitions; a private build.
 * Nothing here affects what the answer is, only who pays for it.
 *
 * A transaction copies the shared engine once its moves have cost others as much as a copy.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/catalog/suggest.h"
#include "pg/catalog/view.h"
#include "pg/memory/wakeup.h"
#include "pg/serve/move.h"
#include "pg/serve/overview.h"
#include "pg/serve/serve.h"

/* Rough exchange rates. */
#define ROWS_COPIED_PER_CHANGE 64
#define QUESTIONS_PER_CHANGE 8
#define QUESTIONS_PER_ROW_BUILT 1

/* Below this, the fixed costs of copying dominate. */
#define MIN_PULL 256

/* A shorter move is over before a cancel could matter. */
#define HANDOVER_CHANGES 256

/* When a transaction is told that it asks at a costly time. */
#define NOTICE_ROWS 10000
#define NOTICE_BUILDS 3

static bool
holds_storage(const Instance *instance, const TableSnapshot *snap)
{
	return instance->state->sound && instance->state->fingerprint == snap->fingerprint;
}

/* Work that a table snapshot needs for a second time is a reason to label it. */
static void
charge(TableSnapshot *snap, int64 questions)
{
	if (snap->written_at != 0)
		snap->effort += questions;
}

static bool
carry_out(Instance *instance, TableSnapshot *snap, Move *move, bool may_stop)
{
	charge(snap, move->count * QUESTIONS_PER_CHANGE);
	return !move->needed || move_make(instance, &snap->position, move, may_stop);
}

static void
drop_private(SnapshotCache *cache)
{
	if (cache->private != NULL)
		instance_free_private(cache->private);
	cache->private = NULL;
}

/* An empty private instance, in place of the one that there was. */
static Instance *
replace_private(const TableSnapshot *snap)
{
	SnapshotCache *cache = snap->indexed->snapshots;

	drop_private(cache);
	cache->private = instance_create_private(snap->indexed);
	cache->private_basis = snap->basis;
	cache->private_covered = snap->covered;
	return cache->private;
}

static Instance *
try_private(TableSnapshot *snap)
{
	const SnapshotCache *cache = snap->indexed->snapshots;
	const Basis *basis = &cache->private_basis;
	Instance *instance = cache->private;
	Moment moment;
	bool use_log;
	Move move;

	if (instance == NULL || !holds_storage(instance, snap) ||
		basis->knowledge != snap->basis.knowledge ||
		basis->stamp != snap->basis.stamp || basis->command != snap->basis.command ||
		basis->leaves != snap->basis.leaves)
		return NULL;
	if (instance->state->written_at == snap->written_at)
		return instance;

	/* Nobody else can write to a temporary table. */
	moment = instance_moment(instance);
	use_log = !snap->indexed->storage.temporary &&
			  !moments_equal(&moment, &snap->position.moment);
	if (use_log && !(snap->covered && cache->private_covered))
		return NULL;
	if (move_plan(instance, &snap->position, use_log, &move) &&
		!move_is_wasteful(instance, &move) && carry_out(instance, snap, &move, true))
		return instance;
	return NULL;
}

/* A build for every row of a statement is right, but looks like a hang. */
static void
note_mid_statement_build(const Instance *instance)
{
	if (instance->state->sites >= NOTICE_ROWS &&
		++instance->indexed->snapshots->mid_statement_builds == NOTICE_BUILDS)
		ereport(
			NOTICE,
			errmsg("diskconn index on table \"%s\" is being built again and again",
				   get_rel_name(instance->indexed->relid)),
			errdetail(
				"It is asked in the middle of a statement that changes the table."),
			((Member *) linitial(instance->indexed->storage.members))->capture->form ==
					CAPTURE_QUEUED
				? errhint(
					  "Call dc_reindex() once, to replace the trigger that version 0.1.0 made.")
				: errhint(
					  "Ask from the body of a trigger, not from its WHEN condition."));
}

static Instance *
build_private(TableSnapshot *snap)
{
	Instance *instance = replace_private(snap);

	instance_build(
		instance, snap->leaves, GetActiveSnapshot(), &snap->position,
		snap->position.own.knowledge != OWN_ALL || snap->position.own.length > 0 ||
				(own_xid() != 0 && snap->indexed->storage.altered_by == own_xid())
			? BUILD_OWN_CHANGES
			: BUILD_OLD_SNAPSHOT);
	if (snap->mid_statement && !IsParallelWorker())
		note_mid_statement_build(instance);
	charge(snap, instance->state->sites * QUESTIONS_PER_ROW_BUILT);
	return instance;
}

/* Releases the shared instance.  The copy has the same written_at. */
static Instance *
copy_shared(Instance *shared, const TableSnapshot *snap)
{
	Instance *copy = replace_private(snap);

	instance_downgrade(shared);
	instance_copy(shared, copy);
	instance_release(shared);
	registry_note_copy(snap->indexed->relid, snap->indexed->definition.trigger);
	return copy;
}

static void
build_shared(Instance *shared, TableSnapshot *snap, BuildReason reason)
{
	Position position = {.moment = snap->position.moment};

	Assert(snap->may_build);
	instance_build(shared, snap->leaves, push_committed_snapshot(GetActiveSnapshot()),
				   &position, reason);
	PopActiveSnapshot();
	charge(snap, shared->state->sites * QUESTIONS_PER_ROW_BUILT);
}

/* What the shared engine needs before it can serve a table snapshot. */
typedef enum Need
{
	NEED_NOTHING,
	NEED_MOVE,
	NEED_COPY,
	NEED_BUILD,
	NEED_ANOTHER /* it is right for others, and cannot be made right for us */
} Need;

/* An older snapshot leaves the shared engine to the newer ones. */
static bool
may_replace(Instance *shared, const TableSnapshot *snap)
{
	Moment moment;

	if (!snap->may_build || !shared->state->sound)
		return snap->may_build;
	moment = instance_moment(shared);
	return !moment_precedes(&snap->position.moment, &moment);
}

/* The move may be left over from an earlier look, in which case it may still do. */
static Need
assess(Instance *shared, const TableSnapshot *snap, Move *move)
{
	const EngineState *state = shared->state;
	int64 pull_limit = Max(MIN_PULL, state->sites / ROWS_COPIED_PER_CHANGE);
	bool same_storage = holds_storage(shared, snap);

	if (same_storage && state->written_at == snap->written_at)
		return NEED_NOTHING;
	if (!same_storage && !may_replace(shared, snap))
		return NEED_ANOTHER;
	if (!state->sound)
	{
		*move = (Move){.obstacle = entry_loss(shared->host.entry)};
		return NEED_BUILD;
	}
	if (move->written_at != state->written_at &&
		!move_plan(shared, &snap->position, true, move))
		return may_replace(shared, snap) ? NEED_BUILD : NEED_ANOTHER;
	if (!move->needed)
		return NEED_NOTHING;

	/* A shared build would not help with changes that are ours alone. */
	if (move_is_wasteful(shared, move))
	{
		move->obstacle = BUILD_CHEAPER;
		return move->pull < move->count / 2 && may_replace(shared, snap) ? NEED_BUILD
																		 : NEED_ANOTHER;
	}
	return same_storage && move->pull > 0 &&
				   snap->indexed->snapshots->pull + move->pull > pull_limit
			   ? NEED_COPY
			   : NEED_MOVE;
}

/*
 * Trades the share lock for the exclusive one.  Whoever gets in between may do our
 * work.
 */
static Need
reassess(Instance *shared, const TableSnapshot *snap, Move *move, Need need)
{
	instance_release(shared);
	if (need == NEED_BUILD)
		registry_sweep_soon();
	return assess(instance_lock_shared(snap->indexed, ExclusiveLock), snap, move);
}

/*
 * Moves or builds the shared engine, and returns what is still needed.  A move of
 * committed changes gives way to a build if it fails, or once it has cost as much.
 */
static Need
bring_up_to_date(Instance *shared, TableSnapshot *snap, Move *move, Need need)
{
	if (need == NEED_MOVE && move->committed.changes > 0 && may_replace(shared, snap))
	{
		snap->indexed->snapshots->pull += move->pull;
		need = carry_out(shared, snap, move, true) ? NEED_NOTHING : NEED_BUILD;
	}
	if (need == NEED_BUILD)
	{
		build_shared(shared, snap, move->obstacle);
		need = assess(shared, snap, move);
	}
	if (need == NEED_MOVE)
	{
		snap->indexed->snapshots->pull += move->pull;
		need = carry_out(shared, snap, move, false) ? NEED_NOTHING : NEED_ANOTHER;
	}
	return need;
}

/* The keys that a question is about, if it is about nothing else. */
typedef struct Subject
{
	const DcKey *keys;
	int nkeys;
	bool spared; /* the engine is right about those, though it has other rows */
} Subject;

/*
 * Whoever waited while a newer snapshot's question moved the engine would take it back, for
 * the next to bring forward again.  Mostly it can answer as it is.
 */
static bool
serves_as_it_is(Instance *shared, const TableSnapshot *snap, const Move *move,
				Subject *subject)
{
	if (subject == NULL || !move->backward || !holds_storage(shared, snap))
		return false;
	return subject->spared = move_spares(shared, move, subject->keys, subject->nkeys);
}

/* Returns the shared instance locked, or a copy of it, or NULL. */
static Instance *
try_shared(TableSnapshot *snap, Subject *subject)
{
	Instance *instance;
	Move move = {0};
	Need need;

	/* Only then does the log tell all, and a position mean the same to everyone. */
	Assert(snap->covered && snap->basis.knowledge == OWN_ALL);

	instance = instance_lock_shared(snap->indexed, ShareLock);
	need = assess(instance, snap, &move);
	if (need == NEED_MOVE && serves_as_it_is(instance, snap, &move, subject))
		return instance;
	if (need == NEED_MOVE || need == NEED_BUILD)
	{
		/* Should we be cancelled, the worker is to finish. */
		if (need == NEED_BUILD || move.count > HANDOVER_CHANGES)
			wakeup_note_unfinished(snap->indexed->relid);
		need = reassess(instance, snap, &move, need);
		need = need == NEED_MOVE && serves_as_it_is(instance, snap, &move, subject)
				   ? NEED_NOTHING
				   : bring_up_to_date(instance, snap, &move, need);
	}
	if (need == NEED_COPY)
	{
		instance = copy_shared(instance, snap);
		if (carry_out(instance, snap, &move, true))
			need = NEED_NOTHING;
	}
	if (need == NEED_NOTHING)
	{
		instance_downgrade(instance);
		return instance;
	}
	instance_release(instance);
	return NULL;
}

/*
 * For a transaction that has other partitions than the shared engine, because it has just
 * made some or does not see them yet.  Returns a private instance, or NULL.
 */
static Instance *
try_derived(TableSnapshot *snap)
{
	Instance *instance = instance_lock_shared(snap->indexed, ShareLock);
	Move move;

	if (!instance->state->sound ||
		!move_plan_across_leaves(instance, &snap->position, snap->leaves, &move) ||
		move_is_wasteful(instance, &move))
	{
		instance_release(instance);
		return NULL;
	}
	instance = copy_shared(instance, snap);
	return carry_out(instance, snap, &move, true) ? instance : NULL;
}

static Instance *
try_existing(TableSnapshot *snap, Subject *subject)
{
	Instance *instance = try_private(snap);

	return instance == NULL && snap->may_share ? try_shared(snap, subject) : instance;
}

/* A private instance for a table snapshot that no other will serve. */
static Instance *
make_private(TableSnapshot *snap)
{
	Instance *instance = snap->may_derive ? try_derived(snap) : NULL;

	return instance != NULL ? instance : build_private(snap);
}

/* Another transaction's changes may stay in the engine for as long as it runs. */
static bool
carries_running_changes(const Instance *shared, const TableSnapshot *snap)
{
	return shared->state->own_xid != 0 &&
		   !moment_sees(&snap->position.moment, shared->state->own_xid);
}

Upkeep
serve_upkeep(TableSnapshot *snap, bool may_build)
{
	Upkeep upkeep = UPKEEP_NOTHING;
	Instance *shared;
	Move move = {0};
	Need need;

	if (!snap->may_build)
		return UPKEEP_NOTHING;
	shared = instance_lock_shared(snap->indexed, ShareLock);
	need = assess(shared, snap, &move);
	if (need == NEED_MOVE && holds_storage(shared, snap) &&
		move.committed.changes == 0 && carries_running_changes(shared, snap))
		need = NEED_NOTHING;
	if (need == NEED_MOVE || (need == NEED_BUILD && may_build))
		need = reassess(shared, snap, &move, need);

	/* Whoever has moved it past our snapshot has done our work. */
	if (need == NEED_BUILD && !may_build)
		upkeep = UPKEEP_DEFERRED;
	else if ((need == NEED_MOVE && !move.backward) || need == NEED_BUILD)
	{
		uint64 built_at = shared->state->built_at;

		bring_up_to_date(shared, snap, &move, need);
		upkeep = shared->state->built_at != built_at ? UPKEEP_BUILT : UPKEEP_MOVED;
	}
	else if (shared->state->overview == OVERVIEW_CANCELLED && may_build)
	{
		instance_release(shared);
		overview_add(instance_lock_shared(snap->indexed, ExclusiveLock),
					 OVERVIEW_CANCELLED);
	}
	instance_release(shared);
	return upkeep;
}

static Instance *
find_own_instance(TableSnapshot *snap, Subject *subject)
{
	Instance *instance;

	Assert(snap->key.xmax == GetActiveSnapshot()->xmax &&
		   snap->key.curcid == GetActiveSnapshot()->curcid);
	instance = try_existing(snap, subject);
	if (instance == NULL)
		instance = make_private(snap);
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
		snap->acquired = copy_shared(instance, snap);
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
		instance = make_private(snap);
		if (!move_plan(instance, &altered.position, false, &move) ||
			!carry_out(instance, &altered, &move, false))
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

/* Discards what is loaded, and builds again. */
int64
serve_rebuild(TableSnapshot *snap)
{
	Instance *shared = instance_lock_shared(snap->indexed, ExclusiveLock);

	entry_empty(shared->host.entry, BUILD_REINDEX);
	instance_release(shared);
	drop_private(snap->indexed->snapshots);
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
