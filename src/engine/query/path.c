/*
 * path.c
 *	  A chain of touching rows with the fewest hops.
 */
#include "engine/query/bfs.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"
#include "engine/update/strategies.h"

/* The place in the queue of the first site to touch this one. */
static uint32_t
search_toward(Bfs *bfs, const Site *goal)
{
	for (uint32_t place = 0;; place++)
	{
		if (place == bfs->count)
			bfs_advance(bfs);
		if (place == bfs->count)
			engine_fail(bfs->e, DC_MISMATCH);

		Site site = bfs_site(bfs->e, &bfs->queue[place]);

		if (sites_touch(&bfs->e->geometry, &site, goal))
			return place;
	}
}

/* Searches from the end, so that following the queue's entries back leads forward. */
static void
visit_path(DcEngine *e, const Node *tree, Site start, Site end, DcKeyVisitor visit,
		   void *arg)
{
	uint32_t place = NO_ENTRY;
	Bfs bfs;

	bfs_begin(&bfs, e, tree);
	if (!sites_touch(&e->geometry, &end, &start))
	{
		bfs_start_beside(&bfs, &end);
		place = search_toward(&bfs, &start);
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

	Place start = place_of_key(e, a);
	Place end = place_of_key(e, b);

	if (root_at(e, start) == 0 || root_at(e, start) != root_at(e, end))
		return DC_NOT_FOUND;
	visit_path(e, tree_over(e, start.ref), place_site(e, start), place_site(e, end),
			   visit, arg);
	return DC_OK;
}
