/*
 * state.h
 *	  The start of an engine's shared state, and what one process holds to reach it.
 *
 * Inside the engine a failure does not return.  engine_fail() jumps back to the
 * public function that was called, which frees the scratch memory and reports the
 * status.  Nothing is repaired, since a failed write leaves the engine broken and
 * the arena knows all that must be freed.
 */
#ifndef DISKCONN_STORE_STATE_H
#define DISKCONN_STORE_STATE_H

#include <setjmp.h>

#include "engine/base/assertion.h"
#include "engine/base/bits.h"
#include "engine/engine.h"
#include "engine/geometry/geometry.h"

/* Names a block of the arena.  Zero is none. */
typedef uint32_t Ref;

#define ARENA_CLASSES 525

typedef struct Arena
{
	DcHandle directory; /* array of chunks */
	uint32_t chunk_count;
	uint32_t chunk_capacity;
	uint64_t generation;     /* changes with the set of chunks */
	uint64_t held;           /* bytes taken from the host */
	uint64_t used;           /* bytes in live blocks */
	uint64_t listed;         /* bytes in the lists of free blocks */
	uint64_t listed_in_vain; /* those of them that joining has left there */

	/* The highest that is yet to be swept, and to be joined; or zero. */
	uint32_t unswept_class;
	uint32_t unjoined_chunk;

	Ref next; /* the span that new blocks are being cut from */
	uint32_t room;
	Ref spans; /* the others */
	Ref free[ARENA_CLASSES];
} Arena;

typedef struct Map
{
	Ref entries;
	uint32_t capacity;
	uint32_t count;
} Map;

typedef struct Lookup
{
	Ref shards;
	uint32_t count;
} Lookup;

typedef enum Phase
{
	PHASE_LOADING,
	PHASE_READY
} Phase;

/* The start of the shared state.  The upper layers' parts follow it. */
typedef struct Shared
{
	DcOptions options;
	Phase phase;
	bool writing; /* a write has begun; if none is running, the engine is broken */
	DcHandle successor; /* the engine being built to replace this one */
	uint64_t rows;      /* duplicates included */

	Lookup keys;    /* dictionary of byte keys */
	Lookup groups;  /* dictionary of groups, each with its tree */
	Ref only_group; /* of an ungrouped engine */

	Arena arena;
} Shared;

/* Growable arrays in scratch memory. */
typedef struct RefList
{
	Ref *items;
	size_t count;
	size_t capacity;
} RefList;

typedef struct KeyList
{
	Key *items;
	size_t count;
	size_t capacity;
} KeyList;

typedef struct SiteList
{
	Site *items;
	size_t count;
	size_t capacity;
} SiteList;

/*
 * Scratch memory that is kept from call to call.  All zeroes is empty.  The upper
 * layers' workspaces follow this one, and are emptied with it.
 */
typedef struct Workspace
{
	RefList stack;   /* callers push, and pop back to where they found it */
	RefList retired; /* dictionary entries to release after the batch */
} Workspace;

/* The instructions that scans use; each processor also has those before its own. */
typedef enum Vectors
{
	VECTORS_NONE,
	VECTORS_AVX,
	VECTORS_AVX512
} Vectors;

struct DcEngine
{
	char **base; /* where each chunk is mapped */
	Shared *shared;

	/* The upper layers' parts of the shared state, each defined in its state.h. */
	struct GraphState *graph;
	struct TreeState *tree;
	struct RevealState *reveal;
	struct StrategyState *strategy;
	struct ProxyState *proxy;
	void *own_state; /* of the strategy in force */

	/* Their workspaces, likewise. */
	struct GraphWork *graph_work;
	struct TreeWork *tree_work;
	struct RevealWork *reveal_work;
	struct StrategyWork *strategy_work;
	struct ProxyWork *proxy_work;
	struct DensityWork *density_work;

	bool byte_keys;
	bool anonymous; /* no site will be looked up by its key */
	bool dense;     /* min_points is over 1 */
	uint8_t time_column;
	uint8_t density_column;
	uint32_t block_size;
	Vectors vectors;
	Geometry geometry;

	uint32_t base_capacity;
	uint64_t generation; /* of the arena, when base was filled */
	int32_t poll_countdown;
	DcWork *counts; /* the host's, or else the next */
	DcWork own_counts;
	uint64_t
		random; /* for choices that no order of changes should be able to foresee */
	uint64_t steps_done; /* of a build */
	DcHandle handle;
	DcHost host;

	struct ScratchHeader *scratch;
	DcEngine *owner; /* whose scratch memory this engine lives in, if any */
	DcStatus failure;
	jmp_buf escape;

	size_t size; /* of this struct and the workspaces that follow it */
	Workspace work;
};

/* Abandons the work in hand, and makes the public function return this status. */
extern _Noreturn void engine_fail(DcEngine *e, DcStatus status);

/* For GUARD(): frees the scratch memory after a failure, and returns its status. */
extern DcStatus engine_recover(DcEngine *e);

/* Fails with DC_INTERRUPTED if the host asks to stop. */
extern void engine_check_interrupt(DcEngine *e);

/* Reports that a build has put this many more sites in nodes, or has linked them. */
extern void engine_progress(DcEngine *e, uint64_t sites);

/* Opens each public function that can fail.  Its locals must not change after it. */
#define GUARD(e)                                                                       \
	do                                                                                 \
	{                                                                                  \
		if (setjmp((e)->escape) != 0)                                                  \
			return engine_recover(e);                                                  \
	} while (0)

/* Counts work, in steps of some nanoseconds, toward the next interrupt check. */
static inline void
engine_poll(DcEngine *e, int32_t steps)
{
	e->poll_countdown -= steps;
	if (e->poll_countdown < 0)
		engine_check_interrupt(e);
}

/* Counts a visit to a node of any hierarchy. */
static inline void
engine_count_bound(DcEngine *e)
{
	e->counts->bounds++;
	engine_poll(e, 2);
}

/* A pseudo-random number from 0 to below limit. */
static inline uint32_t
engine_random(DcEngine *e, uint32_t limit)
{
	return (uint32_t) ((hash_word(++e->random) >> 32) * limit >> 32);
}

/* Allocates private memory, or fails.  Any failure frees it. */
extern void *scratch_alloc(DcEngine *e, size_t size);

/* Frees what scratch_alloc() returned.  Ignores NULL. */
extern void scratch_free(DcEngine *e, void *memory);

/* Frees all scratch memory, and empties every layer's workspace. */
extern void scratch_free_all(DcEngine *e);

/* Moves an array to one of twice the capacity, keeping count items, and returns it. */
extern void *scratch_grow(DcEngine *e, void *items, size_t count, size_t *capacity,
						  size_t item_size);

/* Appends a number to a list, whose items may move. */
static inline void
list_push(DcEngine *e, RefList *list, Ref ref)
{
	if (list->count == list->capacity)
		list->items =
			scratch_grow(e, list->items, list->count, &list->capacity, sizeof(Ref));
	list->items[list->count++] = ref;
}

/* Appends a key to a list, whose items may move. */
static inline void
key_list_push(DcEngine *e, KeyList *list, Key key)
{
	if (list->count == list->capacity)
		list->items =
			scratch_grow(e, list->items, list->count, &list->capacity, sizeof(Key));
	list->items[list->count++] = key;
}

/* Appends a copy of a site to a list, whose items may move. */
static inline void
site_list_push(DcEngine *e, SiteList *list, const Site *site)
{
	if (list->count == list->capacity)
		list->items =
			scratch_grow(e, list->items, list->count, &list->capacity, sizeof(Site));
	list->items[list->count++] = *site;
}

/* Removes and returns the last item of a list that is not empty. */
static inline Ref
list_pop(RefList *list)
{
	ASSERT(list->count > 0);
	return list->items[--list->count];
}

#endif
