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

extern Instance *instance_lock_shared(IndexedTable *indexed, LOCKMODE mode);
extern void instance_downgrade(Instance *instance);
extern Instance *instance_create_private(IndexedTable *indexed);
extern void instance_copy(Instance *source, Instance *copy);
extern void instance_free_private(Instance *instance);
extern DcEngine *instance_engine(Instance *instance);
extern void instance_release(Instance *instance);

extern Moment instance_moment(Instance *instance);
extern void instance_build(Instance *instance, List *leaves, Snapshot snapshot,
						   const Position *position);
extern bool instance_plan(Instance *instance, const Position *to, bool use_log,
						  Move *move);
extern bool instance_move(Instance *instance, const Position *to, const Move *move);

#endif
