/*
 * overview.c
 *	  Giving an engine with many groups an overview, once it is asked about any group.
 *
 * dc_touching and dc_sample search each group's tree.  An overview makes that one search, but
 * costs a third of a build and some 60 bytes a row, so only those who ask get one.  A question
 * tries once.  If it is cancelled, later ones go on without, and the worker tries again.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "pg/memory/wakeup.h"
#include "pg/serve/overview.h"

/* Searching this many trees is over in microseconds. */
#define MAX_TREES 256

/* It is due once questions have searched a tree for this many rows. */
#define ROWS_PER_TREE 16

bool
overview_note_question(Instance *instance)
{
	DcStats stats;

	engine_check(dc_get_stats(instance->engine, &stats));
	if (stats.trees <= MAX_TREES || instance->state->overview != OVERVIEW_UNTRIED)
		return false;
	instance->trees_searched += stats.trees;
	return instance->trees_searched * ROWS_PER_TREE >= stats.rows;
}

void
overview_add(Instance *instance, OverviewState from)
{
	EngineState *state = instance->state;
	DcEngine *engine;
	DcStatus status;

	if (!state->sound || state->overview != from)
		return;
	wakeup_note_unfinished(instance->indexed->relid);
	engine = instance_engine(instance);
	instance_begin_write(instance);
	instance->host.catching_up = instance->host.yielding = true;
	status = dc_add_overview(engine);
	instance->host.catching_up = instance->host.yielding = false;
	state->overview = status == DC_INTERRUPTED ? OVERVIEW_CANCELLED : OVERVIEW_TRIED;
	instance_end_rewrite(instance);
	CHECK_FOR_INTERRUPTS();
}
