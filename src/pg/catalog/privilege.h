/*
 * privilege.h
 *	  Who may ask an index, and who may manage it.
 */
#ifndef DISKCONN_PG_PRIVILEGE_H
#define DISKCONN_PG_PRIVILEGE_H

#include "pg/catalog/definition.h"

/* Whether the current user may read the indexed columns of all rows. */
extern bool may_query(const Definition *definition);

/* The same as an error that says what is lacking. */
extern void check_may_query(const Definition *definition);

/* Whether the current user may call a function. */
extern bool may_execute(Oid function);

/* The same as an error. */
extern void check_may_execute(Oid function);

/* Locks a table or a view.  Fails unless the current user owns it, and a view's table. */
extern void lock_as_owner(Oid table, LOCKMODE mode);

/* All zeroes is for no switch. */
typedef struct RoleSwitch
{
	Oid user;
	int context;
	int settings;
} RoleSwitch;

/* The role that owns a relation, which exists. */
extern Oid relation_owner(Oid relid);

/*
 * Goes on as a table's owner, restricted as maintenance commands are; but if it may
 * stay, a caller who is that owner only cannot change roles.  An abort ends it.
 */
extern RoleSwitch become_owner(Oid table, bool may_stay);

/* Ends that, and takes back any setting that was changed meanwhile. */
extern void restore_role(const RoleSwitch *previous);

#endif
