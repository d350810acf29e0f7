/*
 * voronoi.h
 *	  The additively weighted Voronoi diagram of some sites of a clique, outside their union.
 */
#ifndef DISKCONN_TREE_VORONOI_H
#define DISKCONN_TREE_VORONOI_H

#include "engine/store/arena.h"

/*
 * Makes the diagram of some sites.  Returns zero if they have no common point well inside, or by a
 * small chance.
 */
extern Ref voronoi_create(DcEngine *e, const Site *sites, uint32_t count);

/* Frees a diagram, if *ref names one, and zeroes that. */
extern void voronoi_drop(DcEngine *e, Ref *ref);

/*
 * True only if a site touches none of the disks; and then, by measurement, nearly
 * always, unless it nearly does.
 */
extern bool voronoi_rules_out(const DcEngine *e, Ref ref, const Site *site);

#endif
