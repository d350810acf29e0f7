/*
 * call_site.h
 *	  From an SQL function's call to a table snapshot that its caller may use.
 */
#ifndef DISKCONN_PG_CALL_SITE_H
#define DISKCONN_PG_CALL_SITE_H

#include "fmgr.h"

#include "pg/serve/table_snapshot.h"

/*
 * Locks the table, checks that the caller may ask, and returns it as the active
 * snapshot sees it.  This uses fn_extra, so a function that returns a set must
 * materialize it.
 */
extern TableSnapshot *call_site_snapshot(FunctionCallInfo fcinfo, Oid table);

#endif
