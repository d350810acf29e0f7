/*
 * state.h
 *	  An engine's shared state, and one process's view of it.
 *
 * Inside the engine a failure does not return.  engine_fail() jumps back to the
 * public function that was called, which frees the scratch memory and reports the
 * status.  Nothing is repaired, since a failed write leaves the engine broken and
 * the arena knows all that must be freed.
 */
#ifndef DISKCONN_STORE_STATE_H
#define DISKCONN_STORE_STATE_H

#include <setjmp.h>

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
	uint64_t generation; /* changes with the set of chunks */
	uint64_t held;       /* bytes taken from the host */
	uint64_t used;       /* bytes in live blocks */
	uint64_t listed;     /* bytes in the lists of free blocks */
	uint64_t listed_after_joining;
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

typedef enum Phase
{
	PHASE_LOADING,
	PHASE_READY
} Phase;

typedef struct Shared
{
	DcOptions options;
	Phase phase;
	bool writing;       /* found set on entry, this means broken */
	DcHandle successor; /* the engine being built to replace this one */
	uint64_t compact_below;

	Map sites;  /* key -> node and slot */
	Map keys;   /* dictionary of byte keys */
	Map groups; /* dictionary of groups, each with its tree */
	Map duplicates_by_key;
	Map duplicates_by_row;
	Ref only_group; /* of an ungrouped engine */
	uint64_t rows;  /* spares included */

	uint64_t vertices;
	uint64_t edges;
	uint64_t graph_components;

	double widest;  /* radius since the last build */
	double horizon; /* no radius in the plane exceeds it; see tree/covering.h */
	uint64_t claims;
	uint64_t fresh_tallies;
	uint64_t hung_components;

	/* For the strategies that never reshape the tree to fit fewer sites. */
	uint64_t departures; /* since the last build */
	Ref history;         /* of recent changes */
	uint64_t random;
	bool any_united; /* see incremental/incremental.c */
	Map memberships; /* key -> each region and slot that has it */

	Arena arena;
} Shared;

/* Growable arrays in scratch memory. */
typedef struct RefList
{
	Ref *items;
	size_t count;
	size_t capacity;
} RefList;

typedef struct SiteList
{
	Site *items;
	size_t count;
	size_t capacity;
} SiteList;

/* Sites waiting to be planted; see tree/staging.h. */
typedef struct Staging
{
	char **pages;
	size_t page_count;
	size_t page_capacity;
	uint32_t count;
	RefList groups; /* of each site, in the bulk load of a grouped engine */
} Staging;

/* One end of the search for a replacement edge; see graph/graph.c. */
typedef struct SearchLists
{
	RefList clusters;
	RefList pending;
	RefList edges;
} SearchLists;

/* Scratch memory that is kept from call to call.  All zeroes is empty. */
typedef struct Workspace
{
	SearchLists search[2];
	RefList stack;     /* callers push, and pop back to where they found it */
	RefList unsettled; /* claimed nodes whose tallies are stale */
	RefList retired;   /* dictionary entries to release after the batch */
	RefList deferred;  /* halves of the keys of sites that are spares for now */
	Staging staging;
	struct Candidate *candidates; /* see reveal/sample.c */
	size_t candidate_capacity;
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
	bool byte_keys;
	bool anonymous; /* no site will be looked up by its key */
	uint32_t block_size;
	Vectors vectors;
	Geometry geometry;

	uint32_t base_capacity;
	uint64_t generation; /* of the arena, when base was filled */
	int32_t poll_countdown;
	uint64_t leaves_read; /* by searches of pieces */
	uint64_t steps_done;  /* of a build */
	DcHandle handle;
	DcHost host;

	Workspace work;
	struct ScratchHeader *scratch;
	DcEngine *owner; /* whose scratch memory this engine lives in, if any */
	DcStatus failure;
	jmp_buf escape;
};

extern _Noreturn void engine_fail(DcEngine *e, DcStatus status);
extern DcStatus engine_recover(DcEngine *e);
extern void engine_check_interrupt(DcEngine *e);

/* Counts sites that a build has planted, or has linked. */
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

extern void *scratch_alloc(DcEngine *e, size_t size);
extern void scratch_free(DcEngine *e, void *memory);
extern void scratch_free_all(DcEngine *e);
/* Doubles an array, of which the first count items matter, and returns it. */
extern void *scratch_grow(DcEngine *e, void *items, size_t count, size_t *capacity,
						  size_t item_size);

static inline void
list_push(DcEngine *e, RefList *list, Ref ref)
{
	if (list->count == list->capacity)
		list->items =
			scratch_grow(e, list->items, list->count, &list->capacity, sizeof(Ref));
	list->items[list->count++] = ref;
}

static inline void
site_list_push(DcEngine *e, SiteList *list, const Site *site)
{
	if (list->count == list->capacity)
		list->items =
			scratch_grow(e, list->items, list->count, &list->capacity, sizeof(Site));
	list->items[list->count++] = *site;
}

static inline Ref
list_pop(RefList *list)
{
	return list->items[--list->count];
}

#endif
