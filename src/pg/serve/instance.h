/*
 * instance.h
 *	  An engine that knows which rows it holds, and how to build it.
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
	uint64 built_at;       /* of the state that engine was opened on */
	bool in_use;           /* still set on entry if an error abandoned the engine */
	uint64 trees_searched; /* by this backend's questions about any group */
} Instance;

/* The committed rows of a moment, as altered by some of our own changes. */
typedef struct Position
{
	Moment moment;
	OwnChanges own;
} Position;

/*
 * Locks the table's shared instance.  instance_release() must follow before the SQL
 * function returns.
 */
extern Instance *instance_lock_shared(IndexedTable *indexed, LOCKMODE mode);

/* Lets other readers in, if the instance is locked exclusively. */
extern void instance_downgrade(Instance *instance);

/* An empty shared instance that nobody else uses, until successor_end(). */
extern Instance *instance_begin_successor(IndexedTable *indexed);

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
						   const Position *position, BuildReason reason);

/* The same, from the committed rows of the active snapshot, whose moment this is. */
extern void instance_build_committed(Instance *instance, List *leaves,
									 const Moment *moment, BuildReason reason);

/* Between this and one of the next two, the instance is unsound. */
extern void instance_begin_write(Instance *instance);

/*
 * Makes room to record a position, and forgets the present one.  False if the engine is
 * catching up and the cap leaves none.
 */
extern bool instance_make_room(Instance *instance, const Position *position);

/* Records the new position.  The engine carried so many bytes of its changes already. */
extern void instance_end_write(Instance *instance, const Position *position,
							   int own_kept);

/* Ends a write that has left the engine with the same rows. */
extern void instance_end_rewrite(Instance *instance);

/* Leaves a shared instance empty, and a private one unsound. */
extern void instance_abandon_write(Instance *instance, BuildReason loss);

/*
 * Records, during a write, that the engine holds the table's present leaves.  A shared
 * engine of a partitioned table also keeps their digests; see crossing.c.
 */
extern void instance_adopt_storage(Instance *instance, const uint64 *digests);

/* The bytes of one of the instance's buffers, or NULL if it never had any. */
extern char *instance_buffer(const Instance *instance, const StateBuffer *buffer);

static inline bool
instance_is_shared(const Instance *instance)
{
	return instance->state != &instance->private_state;
}

#endif
