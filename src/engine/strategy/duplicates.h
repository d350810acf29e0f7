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

/* Keeps a row whose key is taken. */
extern void duplicate_add(DcEngine *e, const Site *site, Ref group);

/*
 * Keeps a site that a strategy had to take out of the tree, as if it were a duplicate.
 * It is inserted again before the batch ends.
 */
extern void duplicate_defer(DcEngine *e, const Site *site, Ref group);

/* Takes out one copy of this very row.  Returns whether there was one. */
extern bool duplicate_remove(DcEngine *e, const Site *site, Ref group);

/* Takes out one copy of any row with this key.  Returns whether there was one. */
extern bool duplicate_take(DcEngine *e, Key key, Duplicate *taken);

#endif
