/*
 * upkeep.h
 *	  Keeping the database's wanted engines up to date.
 */
#ifndef DISKCONN_PG_UPKEEP_H
#define DISKCONN_PG_UPKEEP_H

#include "nodes/pg_list.h"

#include "pg/memory/duty.h"

/*
 * Looks after the wanted engines among the changed tables.  Returns whether it did
 * work.
 */
extern bool upkeep_run(List *wanted, TableMask changed, TableMask asked);

/* Whether some engine is still owed work that has been put off for a short while. */
extern bool upkeep_is_owed(void);

/* Has failing engines tried again soon, as DDL may have mended them. */
extern void upkeep_forgive(void);

#endif
