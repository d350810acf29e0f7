/*
 * statement.c
 *	  The partitions that a running statement keeps to.
 *
 * A partition can be attached, or start to be detached, under a running statement,
 * which goes on with those of its plan.  So do its questions, if it scans the table
 * and names it in a question.  Otherwise they all use those that the first of them
 * found.
 *
 * Functions that are not volatile run their queries under their caller's very snapshot,
 * and that is how we know which executors make up one statement.
 */
#include "postgres.h"

#include "tcop/pquery.h"
#include "utils/snapmgr.h"

#include "pg/serve/plan.h"
#include "pg/serve/statement.h"
#include "pg/serve/table_cache.h"

typedef struct KeptLeaves
{
	Oid table;
	List *leaves;
} KeptLeaves;

/* An executor, from its start until its memory goes. */
typedef struct Executor
{
	dlist_node link;
	const EState *state;
	List *kept; /* KeptLeaves */
	MemoryContextCallback at_end;
} Executor;

static dlist_head executors = DLIST_STATIC_INIT(executors); /* the latest first */

static void
forget_executor(void *executor)
{
	dlist_delete(&((Executor *) executor)->link);

	/* A call site may outlive the statement whose partitions it has used. */
	if (((Executor *) executor)->kept != NIL)
		cache_clock++;
}

static Executor *
add_executor(const EState *state)
{
	Executor *executor = MemoryContextAlloc(state->es_query_cxt, sizeof(Executor));

	*executor = (Executor){.state = state,
						   .at_end = {.func = forget_executor, .arg = executor}};
	MemoryContextRegisterResetCallback(state->es_query_cxt, &executor->at_end);
	dlist_push_head(&executors, &executor->link);
	return executor;
}

void
statement_note_start(const QueryDesc *query)
{
	add_executor(query->estate);
}

/* The statement's innermost executor that scans the table, or else its outermost. */
static Executor *
find_executor(Oid table)
{
	const QueryDesc *portal = ActivePortal != NULL ? ActivePortal->queryDesc : NULL;
	Executor *found = NULL;
	dlist_iter iterator;

	dlist_foreach(iterator, &executors)
	{
		Executor *executor = dlist_container(Executor, link, iterator.cur);

		if (executor->state->es_snapshot != GetActiveSnapshot())
			continue;
		found = executor;
		if (plan_scans(executor->state->es_plannedstmt, table))
			break;
	}

	/* The library may have been loaded since the statement began. */
	if (found == NULL && portal != NULL && portal->estate != NULL &&
		portal->snapshot == GetActiveSnapshot())
		found = add_executor(portal->estate);
	return found;
}

static const KeptLeaves *
find_kept(const Executor *executor, Oid table)
{
	ListCell *cell;

	foreach(cell, executor->kept)
	{
		if (((const KeptLeaves *) lfirst(cell))->table == table)
			return lfirst(cell);
	}
	return NULL;
}

bool
statement_find_leaves(Oid table, List **leaves)
{
	const Executor *executor = find_executor(table);
	const KeptLeaves *kept;

	if (executor == NULL)
		return false;
	kept = find_kept(executor, table);
	if (kept == NULL)
		return plan_scans(executor->state->es_plannedstmt, table) &&
			   plan_find_leaves(executor->state->es_plannedstmt, table, leaves);
	*leaves = kept->leaves;
	return true;
}

void
statement_keep_leaves(Oid table, List *leaves)
{
	Executor *executor = find_executor(table);
	MemoryContext caller;
	KeptLeaves *kept;

	if (executor == NULL || find_kept(executor, table) != NULL)
		return;
	caller = MemoryContextSwitchTo(executor->state->es_query_cxt);
	kept = palloc(sizeof(KeptLeaves));
	*kept = (KeptLeaves){table, list_copy(leaves)};
	executor->kept = lappend(executor->kept, kept);
	MemoryContextSwitchTo(caller);
}
