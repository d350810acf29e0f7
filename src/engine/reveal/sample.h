/*
 * sample.h
 *	  Drawing a site uniformly from those that touch a disk.
 */
#ifndef DISKCONN_REVEAL_SAMPLE_H
#define DISKCONN_REVEAL_SAMPLE_H

#include "engine/tree/disk_search.h"

/*
 * Draws uniformly from the wanted sites of some disjoint subsets, and sets *drawn to
 * its one slot.  Returns false if there are none.  *random is the generator's state.
 */
extern bool sample_site(DcEngine *e, const Subset *subsets, size_t count,
						const DiskQuery *query, uint64_t *random, Slots *drawn);

#endif
