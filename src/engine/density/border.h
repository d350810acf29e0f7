/*
 * border.h
 *	  Border sites, each of which hangs on a core site as a weight.
 */
#ifndef DISKCONN_DENSITY_BORDER_H
#define DISKCONN_DENSITY_BORDER_H

#include "engine/density/state.h"
#include "engine/tree/disk_search.h"
#include "engine/tree/places.h"

/*
 * Gives a site that is about to be core its weight and least key, taking over the fringe
 * sites that should hang on it.
 */
extern void borders_adopt(DcEngine *e, Ref group, Site *core);

/* Lets go of those that hang on a site that is core no more.  They become doubtful. */
extern void borders_release(DcEngine *e, Ref group, const Site *core);

/* Hangs a fringe site on the core site that it should, if there is one. */
extern void border_hang(DcEngine *e, Place place);

/* Takes a fringe site that is leaving off its core, if it has one. */
extern void border_unhang(DcEngine *e, const Site *site);

/* Finds again the least key of a core site and its border sites. */
extern void borders_reweigh(DcEngine *e, Place place);

/* Calls visit with the border sites of a core site, some slots at a time. */
extern void borders_visit(DcEngine *e, Ref group, const Site *core, SlotsVisitor visit,
						  void *arg);

#endif
