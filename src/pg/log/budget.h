/*
 * budget.h
 *	  How many changes are worth listing.
 */
#ifndef DISKCONN_PG_BUDGET_H
#define DISKCONN_PG_BUDGET_H

/*
 * How many changes are worth listing, in one transaction or in the log: about a build's
 * work.
 */
extern int change_budget(Oid table);

#endif
