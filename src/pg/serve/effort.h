/*
 * effort.h
 *	  What serving a table snapshot has cost, counted in questions.
 */
#ifndef DISKCONN_PG_EFFORT_H
#define DISKCONN_PG_EFFORT_H

#include "pg/serve/move.h"
#include "pg/serve/table_snapshot.h"

/* Rough exchange rates. */
#define QUESTIONS_PER_CHANGE 8
#define QUESTIONS_PER_ROW_BUILT 1

/* Work that a table snapshot needs for a second time is a reason to label it. */
static inline void
effort_add(TableSnapshot *snap, int64 questions)
{
	if (snap->written_at != 0)
		snap->effort += questions;
}

/* Counts a build that has just been made for it. */
static inline void
effort_note_build(TableSnapshot *snap, const Instance *instance)
{
	effort_add(snap, instance->state->sites * QUESTIONS_PER_ROW_BUILT);
}

/* Counts a move to it, and makes that if it is needed.  Returns what move_make() does. */
static inline bool
effort_move(Instance *instance, TableSnapshot *snap, Move *move, bool may_stop)
{
	effort_add(snap, move->count * QUESTIONS_PER_CHANGE);
	return !move->needed || move_make(instance, &snap->position, move, may_stop);
}

#endif
