/*
 * crowd.h
 *	  Disk-union queries on a clique of many sites.
 */
#ifndef DISKCONN_CROWD_H
#define DISKCONN_CROWD_H

#include "covering.h"

/* Makes a crowd of a clique that has just been filled. */
extern void crowd_form(DcEngine *e, Ref ref);
extern void crowd_drop_bounds(DcEngine *e, Node *node);

/* After a site has been put in the last slot, or taken from any. */
extern void crowd_appended(DcEngine *e, Node *node);
extern void crowd_vacated(DcEngine *e, Ref ref, uint32_t slot);

/* Sorts what appending has left unsorted, if it is time to.  This moves sites. */
extern void crowd_tidy(DcEngine *e, Ref ref);

extern Box crowd_extent(const DcEngine *e, const Node *node);
extern Load crowd_load(const DcEngine *e, const Node *node);

/*
 * The slot of a site that touches this one, or NO_SLOT.  Sites that cover "spare"
 * may be passed over; it may be NULL.
 */
extern uint32_t crowd_find_touching(const DcEngine *e, const Node *node,
									const Site *site, const Target *spare);

/* The slot of a site that covers the target, or NO_SLOT. */
extern uint32_t crowd_find_covering(const DcEngine *e, const Node *node,
									const Target *target);

extern bool crowd_is_sound(const DcEngine *e, const Node *node);

#endif
