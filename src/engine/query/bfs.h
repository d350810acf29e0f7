/*
 * bfs.h
 *	  Breadth-first search of the disk graph itself, without listing its edges.
 */
#ifndef DISKCONN_QUERY_BFS_H
#define DISKCONN_QUERY_BFS_H

#include "engine/tree/disk_search.h"

typedef struct Shadow Shadow;

/* A site that the search has reached. */
typedef struct Stop
{
	const Shadow *leaf;
	uint32_t id;   /* small, and the same in each round of one sweep */
	uint32_t from; /* the place in the queue of the site that reached it */
} Stop;

#define NO_STOP UINT32_MAX

typedef struct Sweep
{
	DcEngine *e;
	Stop *queue;
	size_t count;
	uint32_t ids; /* all are less than this */

	/* If set, the edges between each id and avoided[id] are not followed. */
	const uint32_t *avoided;

	size_t capacity;
	Shadow *root;
	struct ShadowBlock *blocks;
} Sweep;

extern void sweep_begin(Sweep *sweep, DcEngine *e, const Node *tree);
extern void sweep_end(Sweep *sweep);

/* Queues each unreached site that touches this one, which is queued at "from". */
extern void sweep_expand(Sweep *sweep, const Site *site, uint32_t from);

/* Empties the queue, and then fills it with a whole breadth-first forest. */
extern void sweep_all(Sweep *sweep);

extern Site stop_site(const DcEngine *e, const Stop *stop);

#endif
