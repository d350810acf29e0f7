/*
 * density.h
 *	  Core, border and noise: the strategy of an engine with min_points.
 */
#ifndef DISKCONN_DENSITY_DENSITY_H
#define DISKCONN_DENSITY_DENSITY_H

#include "engine/strategy/strategy.h"

/*
 * A group's core sites are in its tree, as if there were no others, and the rest in its
 * "fringe", a tree with no vertices.  Three fields of a Site say more:
 *
 *				core									fringe
 * neighbors	no more than it touches				exactly as many
 * weight		itself and its border sites			1 if it is a border site, 0 for noise
 * least		the smallest key among those			the key of its core
 *
 * Neighbours include the site itself.  They are not kept up in a large clique that has
 * min_points sites, which are core in any case.
 */
extern const Strategy density_strategy;

/* The place of the core site that a site belongs with, which may be itself; or no place. */
extern Place density_core_of(const DcEngine *e, Place place);

/* The stand-in that holds a group's fringe, made if need be. */
extern Ref density_open_fringe(DcEngine *e, Ref group);

#endif
