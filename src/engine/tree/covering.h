/*
 * covering.h
 *	  The test for Minkowski covering.
 *
 * A site covers a node if its disk holds every disk that the node or its subtree
 * could ever hold, with a margin to spare.  Then whatever touches one of those also
 * touches the site.  That must be true of the rounded touch test, whose error grows
 * with the widest radius involved, so the margin follows the engine's horizon.
 *
 * Each step of the test is monotonic, so a site that covers a node passes the test
 * for the node's descendants too, to the last bit.
 *
 * No node is covered if sites have times: what touches the narrow one could be too late for the
 * wide one.
 */
#ifndef DISKCONN_TREE_COVERING_H
#define DISKCONN_TREE_COVERING_H

#include "engine/tree/node.h"

/* What a site must reach to cover a node. */
typedef struct CoverTarget
{
	Box box;
	double beyond;
} CoverTarget;

/* False if a site of this radius is too narrow to cover any node of this level. */
static inline bool
wide_enough(const Geometry *g, double radius, int level)
{
	return !g->timed && radius > power_of_two(grid_exponent(g, level, 0));
}

/* What a cover must have to spare, under the present horizon. */
static inline double
cover_margin(const DcEngine *e)
{
	return 3 * e->geometry.slack +
		   (is_globe(&e->geometry) ? 0 : ROUNDING * e->tree->horizon);
}

/* What a site must reach to cover this node, under the present horizon. */
static inline CoverTarget
node_target(const DcEngine *e, const Node *node)
{
	const Geometry *g = &e->geometry;
	Cell cell = node_cell(node);

	/* No site that fails wide_enough() may pass. */
	double limit = greater(grid_radius_limit(g, node->level),
						   power_of_two(grid_exponent(g, node->level, 0)));

	return (CoverTarget){grid_box(g, &cell), limit + cover_margin(e)};
}

/* Whether a site of this radius covers the target from anywhere in a box. */
static inline bool
box_covers(const Geometry *g, const Box *box, double radius, const CoverTarget *target)
{
	double sum = 0;

	for (int axis = 0; axis < MAX_AXES; axis++)
	{
		double gap = greater(box->high[axis] - target->box.low[axis],
							 target->box.high[axis] - box->low[axis]);

		sum += gap * gap;
	}
	return sqrt(sum) + target->beyond <= chord_within(g, radius);
}

/* Whether a site covers the node that the target was made for. */
static inline bool
site_covers(const Geometry *g, const Site *site, const CoverTarget *target)
{
	Box box = point_box(site->at);

	return site->radius > target->beyond && box_covers(g, &box, site->radius, target);
}

/* Whether a site's disk holds another's, with the same margin, whatever their times. */
static inline bool
site_covers_site(const DcEngine *e, const Site *site, const Site *other)
{
	return site_covers(
		&e->geometry, site,
		&(CoverTarget){point_box(other->at), other->radius + cover_margin(e)});
}

/* Whether a site covers a node.  Most fail early, before a target is made. */
static inline bool
site_covers_node(const DcEngine *e, const Site *site, const Node *node)
{
	if (!wide_enough(&e->geometry, site->radius, node->level))
		return false;

	CoverTarget target = node_target(e, node);

	return site_covers(&e->geometry, site, &target);
}

#endif
