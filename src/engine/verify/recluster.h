/*
 * recluster.h
 *	  Components computed from scratch, to check the engine's against.
 */
#ifndef DISKCONN_VERIFY_RECLUSTER_H
#define DISKCONN_VERIFY_RECLUSTER_H

#include "engine/store/state.h"

/*
 * Unites the sets of the sites that touch.  Each site's key is its index in parent,
 * a union-find forest, and its "least" the row's true key.  With min_points, a border site's
 * parent is its core, and that of noise RECLUSTER_NOISE.  Moves the core sites to the front,
 * over the others, and returns how many they are.
 */
#define RECLUSTER_NOISE UINT32_MAX
extern size_t recluster(DcEngine *e, Site *sites, size_t count, uint32_t *parent);

/* The root of an index's set in that forest.  Shortens the path to it. */
extern uint32_t recluster_find(uint32_t *parent, uint32_t index);

#endif
