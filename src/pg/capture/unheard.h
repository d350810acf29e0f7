/*
 * unheard.h
 *	  Changes that another trigger's condition can see before we hear of them.
 */
#ifndef DISKCONN_PG_UNHEARD_H
#define DISKCONN_PG_UNHEARD_H

#include "utils/relcache.h"

/* Whether the relation has a trigger whose condition might ask a question. */
extern bool has_asking_condition(Relation relation);

/* Counts a change to such a relation, which this capture trigger has recorded. */
extern void unheard_note_heard(Oid source, Relation relation);

/*
 * Whether such a relation may have changed in ways that the trigger has not recorded.
 */
extern bool has_unheard_changes(Oid source, Relation relation);

/* Forgets what an aborted subtransaction has heard, as the server does what it did. */
extern void unheard_at_subabort(SubTransactionId subxact);

/* Forgets all counts. */
extern void unheard_at_end_of_xact(void);

#endif
