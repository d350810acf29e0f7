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

/* Locks a table, or fails if the current user does not own it. */
extern void lock_as_owner(Oid table, LOCKMODE mode);

#endif
