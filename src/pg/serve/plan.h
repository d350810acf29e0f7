/*
 * plan.h
 *	  What a question's plan knows of its table.
 */
#ifndef DISKCONN_PG_PLAN_H
#define DISKCONN_PG_PLAN_H

#include "executor/execdesc.h"

/* For the hook that follows each executor's start. */
extern void plan_note_start(const QueryDesc *query);

/*
 * If the query that this call is part of scans a partitioned table, gives the
 * partitions that it was planned with, ascending, and returns true.  Those of other
 * tables that the query asks about may be among them.
 */
extern bool plan_find_leaves(const FmgrInfo *call, Oid table, List **leaves);

#endif
