/*
 * plan.h
 *	  What a question's plan knows of its table.
 */
#ifndef DISKCONN_PG_PLAN_H
#define DISKCONN_PG_PLAN_H

#include "nodes/plannodes.h"

/* Whether the query itself reads or writes the table. */
extern bool plan_scans(const PlannedStmt *plan, Oid table);

/*
 * If the query asks about a partitioned table by name, gives the partitions that it was
 * planned with, ascending, and returns true.  Those of other tables may be among them.
 */
extern bool plan_find_leaves(const PlannedStmt *plan, Oid table, List **leaves);

#endif
