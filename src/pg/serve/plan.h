/*
 * plan.h
 *	  What a question's plan knows of its table.
 */
#ifndef DISKCONN_PG_PLAN_H
#define DISKCONN_PG_PLAN_H

#include "nodes/plannodes.h"
#include "nodes/supportnodes.h"

/* Locks the tables that a call will ask about, if they are known before it runs. */
extern void plan_lock_tables(const SupportRequestSimplify *request);

/* Whether the query that is being planned has a FROM clause. */
extern bool plan_has_rows_to_estimate(const struct PlannerInfo *root);

/* Whether the query itself reads or writes the table. */
extern bool plan_scans(const PlannedStmt *plan, Oid table);

/*
 * If the query asks about a partitioned table by name, gives the partitions that it was
 * planned with, ascending, and returns true.  Those of other tables may be among them.
 */
extern bool plan_find_leaves(const PlannedStmt *plan, Oid table, List **leaves);

#endif
