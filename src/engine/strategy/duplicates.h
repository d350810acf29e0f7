/*
 * duplicates.h
 *	  Rows whose key another row already has.
 */
#ifndef DISKCONN_STRATEGY_DUPLICATES_H
#define DISKCONN_STRATEGY_DUPLICATES_H

#include "engine/store/dictionary.h"
#include "engine/strategy/state.h"

typedef struct Duplicate
{
	Site site;
	Ref group;
	uint32_t copies;
	Ref previous; /* among those of its key */
	Ref next;
} Duplicate;

extern void duplicate_add(DcEngine *e, const Site *site, Ref group);

/* Makes a spare, until the batch ends, of a site that has been taken out. */
extern void duplicate_defer(DcEngine *e, const Site *site, Ref group);

/* The key of the site parked last. */
extern Key duplicate_next_deferred(DcEngine *e);

/* Takes out one copy of this very row, if there is one. */
extern bool duplicate_remove(DcEngine *e, const Site *site, Ref group);

/* Takes out one copy of any row with this key, if there is one. */
extern bool duplicate_take(DcEngine *e, Key key, Duplicate *taken);

#endif
