/*
 * instance.h
 *	  An engine that knows which rows it holds, and can be moved to hold others.
 */
#ifndef DISKCONN_PG_INSTANCE_H
#define DISKCONN_PG_INSTANCE_H

#include "pg/capture/journal.h"
#include "pg/log/change.h"
#include "pg/memory/host.h"
#include "pg/serve/table_cache.h"

/* A backend's handle on a table's shared engine, or an engine of its own. */
typedef struct Instance
{
	IndexedTable *indexed;
	Host host;
	EngineState *state; /* a shared one's is valid only while it is locked */
	LOCKMODE lock;
	EngineState private_state;

	DcEngine *engine;
	uint64 built_at; /* of the state that engine was opened on */
	bool in_use;     /* still set on entry if an error abandoned the engine */
} Instance;

/* The committed rows of a moment, as altered by some of our own changes. */
typedef struct Position
{
	Moment moment;
	OwnChanges own;
} Position;

/* The way from one position to another. */
typedef struct Move
{
	uint64 written_at; /* of the state that it starts from */
	bool needed;       /* false if the engine answers for both as it is */
	StringInfoData changes;
	ChangeTally committed;
	bool backward; /* those are being undone */
	int own_kept;  /* how many bytes of the engine's uncommitted changes stay */
	int64 pull;    /* how many of the changes the next reader would have to undo */
} Move;

/*
 * Locks the table's shared instance.  instance_release() must follow before the SQL
 * function returns.
 */
extern Instance *instance_lock_shared(IndexedTable *indexed, LOCKMODE mode);

/* Lets other readers in, if the instance is locked exclusively. */
extern void instance_downgrade(Instance *instance);

/* An instance with no engine yet, which lasts no longer than the transaction. */
extern Instance *instance_create_private(IndexedTable *indexed);

/* Fills an empty private instance with a copy of a sound one. */
extern void instance_copy(Instance *source, Instance *copy);

/* Frees a private instance and its engine. */
extern void instance_free_private(Instance *instance);

/* The engine of a sound instance, until instance_release() or the next call. */
extern DcEngine *instance_engine(Instance *instance);

/* Ends a use of the instance, and unlocks it if it is shared. */
extern void instance_release(Instance *instance);

/* The moment of a sound instance, until it is released or written. */
extern Moment instance_moment(Instance *instance);

/*
 * Builds a locked shared instance, or an empty private one, from the rows that a
 * snapshot sees in these leaves.  The caller vouches that they are those of the
 * position.
 */
extern void instance_build(Instance *instance, List *leaves, Snapshot snapshot,
						   const Position *position);

/*
 * Finds the way from a sound instance's position to another, writing nothing.  Returns
 * false if the log does not know it, or if a build would be quicker.  Without use_log,
 * the caller vouches that nothing was committed to the table in between.
 */
extern bool instance_plan(Instance *instance, const Position *to, bool use_log,
						  Move *move);

/*
 * Carries out a plan, or else leaves the instance empty or unsound and returns false.
 * Either the plan removes a row that the engine lacks, so something changed the table
 * behind our back; or there is no room under the cap, though a fresh build might fit.
 */
extern bool instance_move(Instance *instance, const Position *to, const Move *move);

#endif
