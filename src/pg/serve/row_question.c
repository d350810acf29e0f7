/*
 * row_question.c
 *	  Questions about single rows.
 *
 * A statement labels every row once its single questions have cost as much as that.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "pg/serve/row_question.h"
#include "pg/serve/serve.h"

/* A rough exchange rate, and the count below which labelling's fixed costs dominate. */
#define ROWS_LABELLED_PER_QUESTION 32
#define MIN_QUESTIONS 64

/*
 * An engine for one question about some keys, or NULL if the table snapshot's labels will
 * answer it.  Only a first question will do with an engine that is right about no more.
 */
static inline DcEngine *
engine_unless_labelled(TableSnapshot *snap, const DcKey *keys, int nkeys)
{
	bool first = snap->effort == 0;
	DcEngine *engine;
	Labels *labels;

	if (snap->labels != NULL)
		return NULL;
	engine = first ? serve_engine_about(snap, keys, nkeys) : serve_engine(snap);
	if (++snap->effort < Max(MIN_QUESTIONS, snap->acquired->state->sites /
												ROWS_LABELLED_PER_QUESTION) ||
		first)
		return engine;
	labels = labels_collect(engine, snap->indexed->definition.key_kind);
	serve_done(snap);
	labels_arrange(labels, TopTransactionContext);
	snap->labels = labels;
	return NULL;
}

bool
serve_component(TableSnapshot *snap, DcKey key, DcComponent *component)
{
	DcEngine *engine = engine_unless_labelled(snap, &key, 1);
	bool found;

	if (engine == NULL)
		return labels_find(snap->labels, key, component);
	found = engine_found(dc_find_component(engine, key, component));
	if (found)
		component->id = key_copy(component->id, snap->indexed->definition.key_kind);
	serve_done(snap);
	return found;
}

bool
serve_connected(TableSnapshot *snap, DcKey a, DcKey b, bool *connected)
{
	DcEngine *engine = engine_unless_labelled(snap, (DcKey[]){a, b}, 2);
	DcComponent of_a;
	DcComponent of_b;
	bool found;

	if (engine != NULL)
	{
		found = engine_found(dc_are_connected(engine, a, b, connected));
		serve_done(snap);
		return found;
	}
	found = labels_find(snap->labels, a, &of_a) && labels_find(snap->labels, b, &of_b);
	if (found)
		*connected = key_equal(of_a.id, of_b.id, snap->indexed->definition.key_kind);
	return found;
}
