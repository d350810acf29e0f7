/*
 * statement.h
 *	  The partitions that a running statement keeps to.
 */
#ifndef DISKCONN_PG_STATEMENT_H
#define DISKCONN_PG_STATEMENT_H

#include "executor/execdesc.h"

/* For the hook that follows each executor's start. */
extern void statement_note_start(const QueryDesc *query);

/*
 * Gives the partitions, ascending, that the running statement's questions about a table
 * are to cover; some may have gone since.  False if it is free to use the present ones.
 */
extern bool statement_find_leaves(Oid table, List **leaves);

/* Has the running statement keep to these, unless it has its own already. */
extern void statement_keep_leaves(Oid table, List *leaves);

#endif
