/*
 * sweep.h
 *	  The components that up to MASK_SLOTS sites form among themselves.
 */
#ifndef DISKCONN_TREE_SWEEP_H
#define DISKCONN_TREE_SWEEP_H

#include "engine/tree/block.h"

/*
 * Finds those of the sites in the first count slots.  Writes them to an array of MASK_SLOTS, and
 * returns how many.
 */
extern uint32_t sweep_components(const DcEngine *e, SiteBlock *blocks, uint32_t count,
								 Mask *components);

#endif
