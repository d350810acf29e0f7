/*
 * site.h
 *	  Adding a site to the structure, and taking one out.
 */
#ifndef DISKCONN_SITE_H
#define DISKCONN_SITE_H

#include "node.h"

/* No site in the structure has its key. */
extern void site_insert(DcEngine *e, Ref group, const Site *site);

/* Takes the site's entry in the map of sites. */
extern void site_remove(DcEngine *e, MapEntry *entry);

#endif
