/*
 * path.c
 *	  A chain of touching rows with the fewest hops.
 */
#include "engine/query/bfs.h"
#include "engine/strategy/strategy.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"

/* Searches from the end, so that following the stops back leads forward. */
static void
visit_path(DcEngine *e, const Node *tree, Site start, Site end, DcKeyVisitor visit,
		   void *arg)
{
	Site site = end;
	uint32_t place = NO_STOP;
	Sweep sweep;

	sweep_begin(&sweep, e, tree);
	while (!sites_touch(&e->geometry, &site, &start))
	{
		sweep_expand(&sweep, &site, place);
		place = place == NO_STOP ? 0 : place + 1;
		if (place == sweep.count)
			engine_fail(e, DC_MISMATCH);
		site = stop_site(e, &sweep.queue[place]);
	}
	if (start.key != end.key)
		visit(arg, key_export(e, start.key));
	for (; place != NO_STOP; place = sweep.queue[place].from)
		visit(arg, key_export(e, stop_site(e, &sweep.queue[place]).key));
	visit(arg, key_export(e, end.key));
	sweep_end(&sweep);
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
