/*
 * removals.h
 *	  The sites that the delete-only strategy removed last, and can put back.
 */
#ifndef DISKCONN_DECREMENTAL_REMOVALS_H
#define DISKCONN_DECREMENTAL_REMOVALS_H

#include "engine/tree/node.h"

/* Remembers that a site was removed from a node, forgetting the oldest if need be. */
extern void removals_add(DcEngine *e, const Site *site, Ref node);

/* The node that this very site was removed from, or zero if it is forgotten. */
extern Ref removals_find(const DcEngine *e, const Site *site, Ref group);

#endif
