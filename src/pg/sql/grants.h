/*
 * grants.h
 *	  GRANT and REVOKE on the functions that have gained signatures since 0.1.0.
 */
#ifndef DISKCONN_PG_GRANTS_H
#define DISKCONN_PG_GRANTS_H

#include "nodes/parsenodes.h"

/* Makes a statement that names such a function name its other signatures too. */
extern void extend_grant(GrantStmt *statement);

#endif
