/*
 * classify.h
 *	  Telling core, border and noise apart, for many sites at once.
 */
#ifndef DISKCONN_DENSITY_CLASSIFY_H
#define DISKCONN_DENSITY_CLASSIFY_H

#include "engine/store/radix_sort.h"

/*
 * Fills in the neighbours, weights and least keys of some staged sites, which are all of one
 * group.  The items hold their indexes, and buffer is working space for as many.  counter is
 * an empty engine of the same metric, to work in.
 */
extern void classify_staged(DcEngine *e, DcEngine *counter, uint32_t min_points,
							const SortItem *items, SortItem *buffer, size_t count);

#endif
