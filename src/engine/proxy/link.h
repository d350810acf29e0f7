/*
 * link.h
 *	  Finding the proxy graph's edges.
 */
#ifndef DISKCONN_PROXY_LINK_H
#define DISKCONN_PROXY_LINK_H

#include "engine/proxy/vertex.h"

/* Who connects a site to the nodes of lower level than its own. */
typedef enum LinkScope
{
	LINK_ALL_LEVELS, /* these functions do, by edges and claims */
	LINK_OWN_LEVEL   /* the caller does, and sees to dormant nodes too */
} LinkScope;

/* Makes every edge and claim that a site calls for, just after it was appended. */
extern void link_newcomer(DcEngine *e, Ref ref, uint32_t slot, LinkScope scope);

/* Makes every edge and claim that the sites in some slots of a tile call for. */
extern void link_slots(DcEngine *e, Ref ref, Mask slots, LinkScope scope);

/* Makes every edge and claim that any of a node's sites call for. */
extern void link_node(DcEngine *e, Ref ref, LinkScope scope);

#endif
