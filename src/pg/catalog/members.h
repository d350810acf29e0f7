/*
 * members.h
 *	  The relations that make up an indexed table: itself and its partitions.
 */
#ifndef DISKCONN_PG_MEMBERS_H
#define DISKCONN_PG_MEMBERS_H

#include "pg/catalog/lookup.h"

/* The table, or a partition of it at any depth. */
typedef struct Member
{
	Oid relid;
	bool holds_rows;
	TriggerRow *capture; /* NULL if it has none */
} Member;

extern List *find_members(Oid table, LOCKMODE mode, bool *detaching);
extern const Member *member_not_capturing(List *members);
extern void check_indexable(List *members);
extern void check_capturing(Oid table, List *members);
extern List *filter_leaves(Oid table, List *present, List *leaves);

#endif
