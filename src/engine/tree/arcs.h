/*
 * arcs.h
 *	  The dynamic envelope of equal circles with centres on a lattice.
 */
#ifndef DISKCONN_TREE_ARCS_H
#define DISKCONN_TREE_ARCS_H

#include "engine/store/arena.h"

/* Lattice steps in the circles' radius, before it is enlarged for snapping. */
#define ARC_SCALE (INT32_C(1) << 29)

/*
 * A circle's centre.  The envelope is the outline seen from high "out".  The centres
 * must have distinct keys, and lie from 0 to ARC_SCALE along.
 */
typedef struct Arc
{
	Key key;
	int32_t out;
	int32_t along;
} Arc;

/* Adds a circle.  An envelope is named by its root, which is zero when it is empty. */
extern void arcs_insert(DcEngine *e, Ref *root, Arc arc);

/* Removes a circle that the envelope has. */
extern void arcs_remove(DcEngine *e, Ref *root, Arc arc);

/* Frees an envelope, which may be empty. */
extern void arcs_free(DcEngine *e, Ref root);

/* Adds a circle, faster, but leaves the envelope unusable until arcs_finish(). */
extern void arcs_load(DcEngine *e, Ref *root, Arc arc);

/* Makes an envelope usable after one or more calls of arcs_load(). */
extern void arcs_finish(DcEngine *e, Ref root);

/*
 * Whether any circle holds a point, and if so the key of one.  The envelope must not
 * be empty, and no centre may be farther out than the point.
 */
extern bool arcs_find_over(const DcEngine *e, Ref root, Arc point, Key *key);

#endif
