/*
 * crew.h
 *	  The parallel maintenance workers that help with a build.
 */
#ifndef DISKCONN_PG_CREW_H
#define DISKCONN_PG_CREW_H

#include "pg/row/scan.h"

typedef struct Crew Crew;

/*
 * Does what scan_table() does, with workers if the table and the settings call for some.  Returns
 * them, or NULL.  The transaction is then in parallel mode until crew_dismiss().
 */
extern Crew *crew_scan_table(const Definition *definition, List *leaves,
							 Snapshot snapshot, RowConsumer *consumer);

/*
 * Has the workers fault in the room that pool_reserve() has made, if that is not zero,
 * and leave.
 */
extern void crew_prepare_memory(Crew *crew, uint64 reservation);

/* Waits until they have left.  Must follow that. */
extern void crew_dismiss(Crew *crew);

#endif
