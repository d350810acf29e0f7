/*
 * path.c
 *	  A chain of touching rows with the fewest hops.
 */
#include "engine/query/bfs.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/strategies.h"

/* Searches from the end, so that following the queue's entries back leads forward. */
static void
visit_path(DcEngine *e, const Node *tree, Site start, Site end, DcKeyVisitor visit,
		   void *arg)
{
	Site site = end;
	uint32_t place = NO_ENTRY;
	Bfs bfs;

	bfs_begin(&bfs, e, tree);
	while (!sites_touch(&e->geometry, &site, &start))
	{
		bfs_expand(&bfs, &site, place);
		place = place == NO_ENTRY ? 0 : place + 1;
		if (place == bfs.count)
			engine_fail(e, DC_MISMATCH);
		site = bfs_site(e, &bfs.queue[place]);
	}
	if (start.key != end.key)
		visit(arg, key_export(e, start.key));
	for (; place != NO_ENTRY; place = bfs.queue[place].from)
		visit(arg, key_export(e, bfs_site(e, &bfs.queue[place]).key));
	visit(arg, key_export(e, end.key));
	bfs_end(&bfs);
}

DcStatus
dc_visit_path(DcEngine *e, DcKey a, DcKey b, DcKeyVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);

	const MapEntry *start = site_of_key(e, a);
	const MapEntry *end = site_of_key(e, b);

	if (start == NULL || end == NULL ||
		root_of(e, mapped_site(e, start).vertex) !=
			root_of(e, mapped_site(e, end).vertex))
		return DC_NOT_FOUND;
	visit_path(e, tree_over(e, start->ref), mapped_site(e, start), mapped_site(e, end),
			   visit, arg);
	return DC_OK;
}
