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
	Overlay *leaf;
	uint32_t id;   /* small, and the same in each round of one search */
	uint32_t from; /* the place in the queue of the site that reached it */
} BfsEntry;

#define NO_ENTRY UINT32_MAX

typedef struct Bfs
{
	DcEngine *e;
	BfsEntry *queue;
	size_t count;
	size_t expanded; /* the entries from here on are the last layer */
	uint32_t ids;    /* all are less than this */

	/* If set, the edges between each id and avoided[id] are not followed. */
	const uint32_t *avoided;

	size_t capacity;
	uint32_t overlays;
	uint32_t steps; /* of the expansion in hand */
	Overlay *root;
	struct OverlayBlock *blocks;
	RefList deferred; /* places in the queue, of sites that will search together */
	DcEngine *store;  /* for such sites; NULL until it is needed */
} Bfs;

/* Starts a search of one group's tree, with no site reached. */
extern void bfs_begin(Bfs *bfs, DcEngine *e, const Node *tree);

/* Frees a search's memory. */
extern void bfs_end(Bfs *bfs);

/* Makes a first layer of the sites that touch this one, itself included. */
extern void bfs_start_beside(Bfs *bfs, const Site *site);

/* Queues the next layer: the unreached sites that touch one of the last. */
extern void bfs_advance(Bfs *bfs);

/* Empties the queue, and then fills it with a whole breadth-first forest. */
extern void bfs_all(Bfs *bfs);

/* The site that an entry of the queue stands for. */
extern Site bfs_site(const DcEngine *e, const BfsEntry *entry);

#endif
