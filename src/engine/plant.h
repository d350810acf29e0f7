/*
 * plant.h
 *	  Growing a tree, or a subtree, from the sites in the pile.
 */
#ifndef DISKCONN_PLANT_H
#define DISKCONN_PLANT_H

#include "state.h"

/* A site's place in the pile, under a sort key in the high half. */
typedef uint64_t Seed;

static inline Seed
make_seed(uint32_t code, uint32_t index)
{
	return (Seed) code << 32 | index;
}

static inline uint32_t
seed_code(Seed seed)
{
	return (uint32_t) (seed >> 32);
}

static inline uint32_t
seed_index(Seed seed)
{
	return (uint32_t) seed;
}

/* Sorts by code.  spare is working space for as many seeds. */
extern void sort_seeds(DcEngine *e, Seed *seeds, Seed *spare, size_t count);

/*
 * Makes nodes and vertices, but no edges or claims, for one or more sites that lie in
 * one cell of this level and are of no higher level.  Returns the top node.
 */
extern Ref plant(DcEngine *e, Ref group, Ref parent, int level, Seed *seeds,
				 Seed *spare, size_t count);

#endif
