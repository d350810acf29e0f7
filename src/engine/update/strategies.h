/*
 * strategies.h
 *	  The list of strategies, and reading components through the one in force.
 */
#ifndef DISKCONN_UPDATE_STRATEGIES_H
#define DISKCONN_UPDATE_STRATEGIES_H

#include "engine/decremental/decremental.h"
#include "engine/density/density.h"
#include "engine/dynamic/dynamic.h"
#include "engine/incremental/incremental.h"

/* The strategy in force.  A rebuild may change it. */
static inline const Strategy *
strategy_of(const DcEngine *e)
{
	if (e->dense)
		return &density_strategy;
	switch (e->shared->options.strategy)
	{
		case DC_INCREMENTAL:
			return &incremental_strategy;
		case DC_DECREMENTAL:
			return &decremental_strategy;
		default:
			return &dynamic_strategy;
	}
}

/* Ends a build or a batch.  Queries need this done. */
static inline void
strategy_settle(DcEngine *e)
{
	if (strategy_of(e)->settle != NULL)
		strategy_of(e)->settle(e);
}

/* The root of the component of a site that has this vertex. */
static inline Ref
root_of(const DcEngine *e, Ref vertex)
{
	return strategy_of(e)->reader->root_of(e, vertex);
}

/*
 * The place of the core that the site in a place belongs with.  None for noise, and for
 * no place.
 */
static inline Place
core_at(const DcEngine *e, Place place)
{
	return place.ref != 0 && e->dense ? density_core_of(e, place) : place;
}

/* The root of the component of the site in a place.  Zero for noise, and for no place. */
static inline Ref
root_at(const DcEngine *e, Place place)
{
	place = core_at(e, place);
	return place.ref != 0 ? root_of(e, place_vertex(e, place)) : 0;
}

/* A component's id and size, given its root. */
static inline DcComponent
describe_root(const DcEngine *e, Ref root)
{
	Summary summary = strategy_of(e)->reader->summary_of(e, root);

	return (DcComponent){key_export(e, summary.least), summary.weight};
}

#endif
