/*
 * upkeep.h
 *	  Keeping the database's wanted engines up to date.
 */
#ifndef DISKCONN_PG_UPKEEP_H
#define DISKCONN_PG_UPKEEP_H

#include "nodes/pg_list.h"

#include "pg/memory/wakeup.h"

/*
 * Looks after the wanted engines among the changed tables.  Returns whether it did
 * work.
 */
extern bool upkeep_run(List *wanted, TableMask changed, TableMask asked);

/* Whether some engine has work that has been put off for a short while. */
extern bool upkeep_is_pending(void);

/* Has failing engines tried again soon, as DDL may have mended them. */
extern void upkeep_retry_soon(void);

#endif
