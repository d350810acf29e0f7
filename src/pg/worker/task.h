/*
 * task.h
 *	  Running one piece of the worker's work so that it harms nobody.
 */
#ifndef DISKCONN_PG_TASK_H
#define DISKCONN_PG_TASK_H

#include "pg/serve/table_snapshot.h"

typedef enum TaskOutcome
{
	TASK_DONE,
	TASK_SKIPPED, /* the table has no committed index, or none for us */
	TASK_YIELDED, /* to someone who has or wants a lock, so it is worth trying again
					 soon */
	TASK_FAILED   /* the error has been logged, and noted for dc_indexes */
} TaskOutcome;

typedef void (*Task)(IndexedTable *indexed, void *arg);

/* Sets up a process that has connected for running tasks. */
extern void tasks_prepare(void);

/*
 * Runs a task in a transaction of its own, as the table's owner, with the table locked
 * and a snapshot active.  The activity is shown in pg_stat_activity.
 */
extern TaskOutcome task_run(Oid table, const char *activity, Task task, void *arg);

/* Runs a look at the catalogs in a transaction of its own.  An error is only logged. */
extern void task_run_unbound(void (*look)(void *arg), void *arg);

/* Whether somebody wants this database to themselves, to drop, copy or rename it. */
extern bool database_is_claimed(void);

#endif
