/*
 * clique_search.h
 *	  Disk-union queries on a large clique, which get faster where they have been slow.
 */
#ifndef DISKCONN_TREE_CLIQUE_SEARCH_H
#define DISKCONN_TREE_CLIQUE_SEARCH_H

#include "engine/tree/disk_search.h"

/*
 * The slot of a site of a large clique that touches a site of another node, or NO_SLOT.  It
 * may pass over the sites that cover ignore_covering, if that is not NULL.  Only a writer
 * may call it, since it adds to the clique's structures.
 */
extern uint32_t clique_find_touching(DcEngine *e, Node *clique, const Site *site,
									 const CoverTarget *ignore_covering);

/* subset_search() for the sites of a node or a subtree that touch one, as only a writer may make it. */
extern bool writer_visit_touching(DcEngine *e, Subset subset, const Site *site,
								  SlotsVisitor visit, void *arg);

/* A site of each of two large cliques, in order, that touch.  False if no pair does. */
extern bool cliques_find_touching(DcEngine *e, Node *a, Node *b, uint32_t *slots);

#endif
