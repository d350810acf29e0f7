/*
 * shelter.c
 *	  Vertices that lie within one wider disk, and need no edge but to that.
 *
 * This is covering, for the disks that are wider than a tile and yet too narrow to cover one.
 * Where those overlap, each site under them would have an edge to every clique of them.  But
 * whatever touches a vertex that one disk holds also touches that disk, so the one edge is
 * enough.  That disk is in a higher node, so the vertex is never its component's anchor.
 */
#include "engine/proxy/shelter.h"

bool
shelter_holds(const DcEngine *e, Ref vertex, const Site *site)
{
	const Node *node = node_at(e, vertex_at(e, vertex)->node);
	uint32_t slot;

	if (node->bvh != 0 ||
		node_at(e, vertex_at(e, site->vertex)->node)->level <= node->level)
		return false;
	for (Mask rest = node_members(e, node, vertex); mask_take(&rest, &slot);)
	{
		Site member = slot_site(e, node_blocks(e, node), slot);

		if (!site_covers_site(e, site, &member))
			return false;
	}
	return true;
}

void
shelter_offer(DcEngine *e, Ref vertex, const Site *site)
{
	ASSERT(!is_sheltered(e, vertex));
	if (!shelter_holds(e, vertex, site))
		return;
	cluster_at(e, vertex)->flag = 1;
	e->proxy->sheltered++;
}

void
shelter_forget(DcEngine *e, Ref vertex)
{
	e->proxy->sheltered -= cluster_at(e, vertex)->flag;
	cluster_at(e, vertex)->flag = 0;
}

void
shelter_end(DcEngine *e, Ref vertex)
{
	if (!is_sheltered(e, vertex))
		return;
	shelter_forget(e, vertex);
	proxy_at(e, vertex_at(e, vertex)->node)->unlinked = true;
	cover_owe(e, vertex_at(e, vertex)->node);
}
