/*
 * budget.h
 *	  How many changes are worth listing.
 */
#ifndef DISKCONN_PG_BUDGET_H
#define DISKCONN_PG_BUDGET_H

extern int change_budget(Oid table);

#endif
