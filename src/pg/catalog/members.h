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
	bool holds_rows;     /* on this server */
	bool is_shard;       /* a foreign table */
	TriggerRow *capture; /* see find_capture_trigger(); NULL if it has none */
	List *triggers;      /* all that capture for the index, that one included */
} Member;

/* Finds one member's triggers for an index, given the OID of its parent's capture trigger. */
extern Member *make_member(Oid table, Oid relid, Oid parent_capture);

/* Whether the member has exactly the triggers that it should, enabled or not. */
extern bool member_has_triggers(const Member *member);

/*
 * The base table of what the caller has locked, and the partitions that a query would scan
 * under the active snapshot, locked in the order that it would lock them.
 */
extern List *find_members(Oid table, LOCKMODE mode, bool *detaching);

/* A member whose rows can change without our knowing, or NULL. */
extern const Member *member_not_capturing(List *members);

/* Fails, with the reason, unless all members can be indexed and read here. */
extern void check_indexable(List *members);

/* Fails, with the remedy, unless every change to every member is captured. */
extern void check_capturing(Oid table, List *members);

/* A new list of those leaves that are present, or are still being detached. */
extern List *filter_leaves(Oid table, List *present, List *leaves);

/* Whether the two checks above would pass. */
extern bool members_can_be_asked(List *members);

/*
 * Locks a table and its partitions as a question does, or returns false rather than
 * wait.
 */
extern bool try_lock_members(Oid relid);

#endif
