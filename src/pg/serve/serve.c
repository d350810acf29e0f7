/*
 * serve.c
 *	  Finding an engine that holds a view's rows.
 *
 * In order of preference: the transaction's private engine, if it has one; the shared
 * engine, moved or rebuilt; a private build.  Nothing here affects what the answer is,
 * only who pays for it.  Two rules of thumb follow the same argument, that one should
 * rent until the rent has come to the price: a transaction copies the shared engine
 * once dragging it about has cost as much as a copy, and a view labels every row once
 * its single questions have cost as much as that.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "serve.h"

/* Rough exchange rates. */
#define ROWS_COPIED_PER_CHANGE 64
#define ROWS_LABELLED_PER_QUESTION 32
#define QUESTIONS_PER_CHANGE 8
#define QUESTIONS_PER_ROW_BUILT 1

/* Below these, the fixed costs of copying and labelling dominate. */
#define MIN_PULL 256
#define MIN_QUESTIONS 64

/* When a transaction is told that it asks at a costly time. */
#define NOTICE_ROWS 10000
#define NOTICE_BUILDS 3

static bool
holds_storage(const Instance *instance, const View *view)
{
	return instance->state->sound && instance->state->fingerprint == view->fingerprint;
}

/* Work that a view needs for a second time is a reason to label it. */
static void
charge(View *view, int64 questions)
{
	if (view->version != 0)
		view->effort += questions;
}

static bool
carry_out(Instance *instance, View *view, const Move *move)
{
	charge(view, changes_tally(move->changes.data, move->changes.len).changes *
					 QUESTIONS_PER_CHANGE);
	return !move->needed || instance_move(instance, &view->position, move);
}

static void
drop_private(ViewCache *cache)
{
	if (cache->private != NULL)
		instance_free_private(cache->private);
	cache->private = NULL;
}

/* An empty private instance, in place of the one that there was. */
static Instance *
replace_private(const View *view)
{
	ViewCache *cache = view->index->views;

	drop_private(cache);
	cache->private = instance_create_private(view->index);
	cache->private_basis = view->basis;
	cache->private_covered = view->covered;
	return cache->private;
}

static Instance *
try_private(View *view)
{
	const ViewCache *cache = view->index->views;
	const Basis *basis = &cache->private_basis;
	Instance *instance = cache->private;
	Moment moment;
	bool use_log;
	Move move;

	if (instance == NULL || !holds_storage(instance, view) ||
		basis->knowledge != view->basis.knowledge ||
		basis->stamp != view->basis.stamp || basis->command != view->basis.command ||
		basis->leaves != view->basis.leaves)
		return NULL;
	if (instance->state->version == view->version)
		return instance;

	/* Nobody else can write to a temporary table. */
	moment = instance_moment(instance);
	use_log = !view->index->storage.temporary &&
			  !moments_equal(&moment, &view->position.moment);
	if (use_log && !(view->covered && cache->private_covered))
		return NULL;
	if (instance_plan(instance, &view->position, use_log, &move) &&
		carry_out(instance, view, &move))
		return instance;
	return NULL;
}

/* A build for every row of a statement is right, but looks like a hang. */
static void
note_mid_statement_build(const Instance *instance)
{
	if (instance->state->sites >= NOTICE_ROWS &&
		++instance->index->views->mid_statement_builds == NOTICE_BUILDS)
		ereport(
			NOTICE,
			errmsg("diskconn index on table \"%s\" is being built again and again",
				   get_rel_name(instance->index->table)),
			errdetail(
				"It is asked in the middle of a statement that changes the table."),
			errhint(
				"Ask from a deferred constraint trigger, or declare the asking function STABLE."));
}

static Instance *
build_private(View *view)
{
	Instance *instance = replace_private(view);

	instance_build(instance, view->leaves, GetActiveSnapshot(), &view->position);
	if (view->mid_statement && !IsParallelWorker())
		note_mid_statement_build(instance);
	charge(view, instance->state->sites * QUESTIONS_PER_ROW_BUILT);
	return instance;
}

/* Releases the shared instance.  The copy is at the same version. */
static Instance *
copy_shared(Instance *shared, const View *view)
{
	Instance *copy = replace_private(view);

	instance_downgrade(shared);
	instance_copy(shared, copy);
	instance_release(shared);
	registry_count(view->index->table, view->index->definition.trigger, 0, 1);
	return copy;
}

static void
build_shared(Instance *shared, const View *view)
{
	Position position = {.moment = view->position.moment};

	instance_build(shared, view->leaves, push_committed_snapshot(GetActiveSnapshot()),
				   &position);
	PopActiveSnapshot();
}

/* What the shared engine needs before it can serve a view. */
typedef enum Need
{
	NEED_NOTHING,
	NEED_MOVE,
	NEED_COPY,
	NEED_BUILD,
	NEED_ANOTHER /* it is right for others, and cannot be made right for us */
} Need;

/* The move may be left over from an earlier look, in which case it may still do. */
static Need
assess(Instance *shared, const View *view, Move *move)
{
	const EngineState *state = shared->state;
	int64 pull_limit = Max(MIN_PULL, state->sites / ROWS_COPIED_PER_CHANGE);

	if (!holds_storage(shared, view))
		return view->may_build ? NEED_BUILD : NEED_ANOTHER;
	if (state->version == view->version)
		return NEED_NOTHING;
	if (move->version != state->version &&
		!instance_plan(shared, &view->position, true, move))
	{
		Moment moment = instance_moment(shared);

		move->version = 0;
		return view->may_build && moment_precedes(&moment, &view->position.moment)
				   ? NEED_BUILD
				   : NEED_ANOTHER;
	}
	if (!move->needed)
		return NEED_NOTHING;
	return move->pull > 0 && view->index->views->pull + move->pull > pull_limit
			   ? NEED_COPY
			   : NEED_MOVE;
}

/* Returns the shared instance locked, or a copy of it, or NULL. */
static Instance *
try_shared(View *view)
{
	Instance *instance = instance_lock_shared(view->index, ShareLock);
	Move move = {0};
	Need need = assess(instance, view, &move);

	/* Whoever gets the lock first may do the work for us. */
	if (need == NEED_MOVE || need == NEED_BUILD)
	{
		instance_release(instance);
		if (need == NEED_BUILD)
			registry_sweep_soon();
		instance = instance_lock_shared(view->index, ExclusiveLock);
		need = assess(instance, view, &move);
	}
	if (need == NEED_BUILD)
	{
		build_shared(instance, view);
		charge(view, instance->state->sites * QUESTIONS_PER_ROW_BUILT);
		need = assess(instance, view, &move);
	}

	if (need == NEED_COPY)
		instance = copy_shared(instance, view);
	else if (need == NEED_MOVE)
		view->index->views->pull += move.pull;
	if (need == NEED_NOTHING ||
		((need == NEED_MOVE || need == NEED_COPY) && carry_out(instance, view, &move)))
	{
		instance_downgrade(instance);
		return instance;
	}
	instance_release(instance);
	return NULL;
}

static Instance *
find_instance(View *view)
{
	Instance *instance = try_private(view);

	if (instance == NULL && view->may_share)
		instance = try_shared(view);
	if (instance == NULL)
		instance = build_private(view);
	view->version = instance->state->version;
	view->acquired = instance;
	return instance;
}

static DcEngine *
engine_without_duplicates(Instance *instance)
{
	const Definition *definition = &instance->index->definition;
	DcEngine *engine = instance_engine(instance);
	DcKey key;

	if (engine_found(dc_find_duplicate(engine, &key)))
		ereport(ERROR, errcode(ERRCODE_UNIQUE_VIOLATION),
				errmsg("duplicate key in column \"%s\" of table \"%s\"",
					   NameStr(definition->columns[ROLE_KEY].name),
					   get_rel_name(definition->table)),
				errdetail("More than one row has key %s.",
						  key_to_cstring(key, definition->key_kind)),
				errhint("Delete all but one of them, or change their keys."));
	return engine;
}

DcEngine *
serve_engine(View *view)
{
	return engine_without_duplicates(find_instance(view));
}

DcEngine *
serve_private_engine(View *view)
{
	Instance *instance = find_instance(view);

	if (instance == view->index->shared)
		view->acquired = copy_shared(instance, view);
	return engine_without_duplicates(view->acquired);
}

void
serve_done(View *view)
{
	instance_release(view->acquired);
	view->acquired = NULL;
}

DcStats
serve_stats(View *view)
{
	DcStats stats;

	engine_check(dc_get_stats(serve_engine(view), &stats));
	serve_done(view);
	return stats;
}

/* An engine for one question, or NULL if the view's labels will answer it. */
static inline DcEngine *
engine_unless_labelled(View *view)
{
	DcEngine *engine;
	Labels *labels;

	if (view->labels != NULL)
		return NULL;
	engine = serve_engine(view);
	if (++view->effort <
		Max(MIN_QUESTIONS, view->acquired->state->sites / ROWS_LABELLED_PER_QUESTION))
		return engine;
	labels = labels_collect(engine, view->index->definition.key_kind);
	serve_done(view);
	labels_arrange(labels, TopTransactionContext);
	view->labels = labels;
	return NULL;
}

bool
serve_component(View *view, DcKey key, DcComponent *component)
{
	DcEngine *engine = engine_unless_labelled(view);
	bool found;

	if (engine == NULL)
		return labels_find(view->labels, key, component);
	found = engine_found(dc_find_component(engine, key, component));
	if (found)
		component->id = key_copy(component->id, view->index->definition.key_kind);
	serve_done(view);
	return found;
}

bool
serve_connected(View *view, DcKey a, DcKey b, bool *connected)
{
	DcEngine *engine = engine_unless_labelled(view);
	DcComponent of_a;
	DcComponent of_b;
	bool found;

	if (engine != NULL)
	{
		found = engine_found(dc_are_connected(engine, a, b, connected));
		serve_done(view);
		return found;
	}
	found = labels_find(view->labels, a, &of_a) && labels_find(view->labels, b, &of_b);
	if (found)
		*connected = key_equal(of_a.id, of_b.id, view->index->definition.key_kind);
	return found;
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
serve_rebuild(View *view)
{
	Instance *shared = instance_lock_shared(view->index, ExclusiveLock);

	slot_empty(shared->host.slot);
	instance_release(shared);
	drop_private(view->index->views);
	return count_and_release(find_instance(view));
}

/*
 * Builds the shared engine of an index that this transaction has just created, from the
 * active snapshot, taken after writers were locked out.  This one build may include
 * uncommitted rows: they precede the triggers, so they will never be logged, and nobody
 * can see the fingerprint without seeing them.
 */
int64
serve_new_index(DiskIndex *index)
{
	Position position = {.moment = moment_of_snapshot(GetActiveSnapshot())};
	Instance *shared;

	journal_for(&index->storage.filter.stream, index->table);
	registry_sweep_soon();
	shared = instance_lock_shared(index, ExclusiveLock);
	instance_build(shared, index->storage.leaves, GetActiveSnapshot(), &position);
	return count_and_release(shared);
}
