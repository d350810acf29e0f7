/*
 * move.h
 *	  Taking an engine from one position to another.
 */
#ifndef DISKCONN_PG_MOVE_H
#define DISKCONN_PG_MOVE_H

#include "pg/serve/instance.h"

typedef struct Move
{
	uint64 written_at; /* of the state that it starts from */
	bool needed;       /* false if the engine answers for both as it is */
	StringInfoData changes;
	int64 count; /* of those, netted */
	ChangeTally committed;
	bool backward;   /* those are being undone */
	int own_kept;    /* how many bytes of the engine's uncommitted changes stay */
	int64 pull;      /* how many of the changes the next reader would have to undo */
	uint64 *digests; /* of the leaves afterwards, if the engine keeps them */
	BuildReason obstacle; /* if it could not be planned or made */
} Move;

/*
 * Finds the way from a sound instance's position to another, writing nothing.  Returns
 * false if the log does not know it.  Without use_log, the caller vouches that nothing
 * was committed to the table in between.
 */
extern bool move_plan(Instance *instance, const Position *to, bool use_log, Move *move);

/*
 * The same, from the shared instance to the rows that the active snapshot sees in some
 * leaves, where its catalogs are not the instance's.  Only a private copy may make the move.
 */
extern bool move_plan_across_leaves(Instance *shared, const Position *to, List *leaves,
									Move *move);

/*
 * Whether a short move is sure to leave as they are the component of one of these one or two
 * keys, and the row of the other.
 */
extern bool move_spares(Instance *instance, const Move *move, const DcKey *keys,
						int nkeys);

/* Whether a build would plainly be less work. */
extern bool move_is_wasteful(const Instance *instance, const Move *move);

/*
 * Carries out a plan, or else abandons the write and returns false.  Either the plan
 * removes a row that the engine lacks, so something changed the table behind our back;
 * or there is no room under the cap, though a fresh build might fit; or it has cost as
 * much as a build, and may stop.  A cancel leaves the engine sound where it can.
 */
extern bool move_make(Instance *instance, const Position *to, Move *move,
					  bool may_stop);

#endif
