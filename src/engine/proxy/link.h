/*
 * link.h
 *	  Finding the proxy graph's edges.
 */
#ifndef DISKCONN_PROXY_LINK_H
#define DISKCONN_PROXY_LINK_H

#include "engine/proxy/vertex.h"

/*
 * Makes every edge and claim that some of a node's sites call for: one that has just
 * been appended, those in some slots, or all.
 */
extern void link_newcomer(DcEngine *e, Ref ref, uint32_t slot);
extern void link_slots(DcEngine *e, Ref ref, Mask slots);
extern void link_node(DcEngine *e, Ref ref);

#endif
