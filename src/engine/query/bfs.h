/*
 * bfs.h
 *	  Breadth-first search of the disk graph itself, without listing its edges.
 */
#ifndef DISKCONN_QUERY_BFS_H
#define DISKCONN_QUERY_BFS_H

#include "engine/tree/disk_search.h"

typedef struct Overlay Overlay;

/* A site that the search has reached. */
typedef struct BfsEntry
{
	const Overlay *leaf;
	uint32_t id;   /* small, and the same in each round of one search */
	uint32_t from; /* the place in the queue of the site that reached it */
} BfsEntry;

#define NO_ENTRY UINT32_MAX

typedef struct Bfs
{
	DcEngine *e;
	BfsEntry *queue;
	size_t count;
	uint32_t ids; /* all are less than this */

	/* If set, the edges between each id and avoided[id] are not followed. */
	const uint32_t *avoided;

	size_t capacity;
	Overlay *root;
	struct OverlayBlock *blocks;
} Bfs;

/* Starts a search of one group's tree, with no site reached. */
extern void bfs_begin(Bfs *bfs, DcEngine *e, const Node *tree);

/* Frees a search's memory. */
extern void bfs_end(Bfs *bfs);

/*
 * Queues each unreached site that touches this one, and notes "from" as the place in
 * the queue that it was reached from.
 */
extern void bfs_expand(Bfs *bfs, const Site *site, uint32_t from);

/* Empties the queue, and then fills it with a whole breadth-first forest. */
extern void bfs_all(Bfs *bfs);

/* The site that an entry of the queue stands for. */
extern Site bfs_site(const DcEngine *e, const BfsEntry *entry);

#endif
