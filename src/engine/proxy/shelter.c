/*
 * shelter.c
 *	  Vertices that lie within one wider disk, and need no edge but to that.
 *
 * This is covering, for the disks that are wider than a tile and yet too narrow to cover one.
 * Where those overlap, each site under them would have an edge to every clique of them.  But
 * whatever touches a vertex that one disk holds also touches that disk, so the one edge is
 * enough.  That disk is in a higher node, so the vertex is never its component's anchor.
 *
 * With times it takes two such disks, one no later than the vertex's sites and one no earlier:
 * whatever is near enough in time to those sites is near enough to one of the two.
 */
#include "engine/proxy/shelter.h"

unsigned
shelter_given(const DcEngine *e, Ref vertex, const Site *site)
{
	const Node *node = node_at(e, vertex_at(e, vertex)->node);
	Period near = period_around(&e->geometry, site->time);
	unsigned given = SHELTER_ALWAYS;
	uint32_t slot;

	if (node->bvh != 0 ||
		node_at(e, vertex_at(e, site->vertex)->node)->level <= node->level)
		return 0;
	for (Mask rest = node_members(e, node, vertex);
		 given != 0 && mask_take(&rest, &slot);)
	{
		Site member = slot_site(e, node_blocks(e, node), slot);

		if (!site_covers_site(e, site, &member) ||
			!periods_meet(near, (Period){member.time, member.time}))
			return 0;
		given &= (site->time <= member.time ? SHELTER_BEFORE : 0) |
				 (site->time >= member.time ? SHELTER_AFTER : 0);
	}
	return given;
}

void
shelter_offer(DcEngine *e, Ref vertex, const Site *site)
{
	unsigned given = shelter_given(e, vertex, site);

	e->proxy->sheltered += given != 0 && cluster_at(e, vertex)->flags == 0;
	cluster_at(e, vertex)->flags |= given & SHELTER_ALWAYS;
}

void
shelter_forget(DcEngine *e, Ref vertex)
{
	e->proxy->sheltered -= cluster_at(e, vertex)->flags != 0;
	cluster_at(e, vertex)->flags = 0;
}

void
shelter_end(DcEngine *e, Ref vertex)
{
	if (shelter_of(e, vertex) == 0)
		return;
	shelter_forget(e, vertex);
	if (!proxy_at(e, vertex_at(e, vertex)->node)->spared)
		return;
	proxy_at(e, vertex_at(e, vertex)->node)->unlinked = true;
	cover_owe(e, vertex_at(e, vertex)->node);
}
