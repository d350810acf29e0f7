/*
 * privilege.h
 *	  Who may ask an index, and who may manage it.
 */
#ifndef DISKCONN_PG_PRIVILEGE_H
#define DISKCONN_PG_PRIVILEGE_H

#include "pg/catalog/definition.h"

extern bool may_query(const Definition *definition);
extern void check_may_query(const Definition *definition);
extern void lock_as_owner(Oid table, LOCKMODE mode);

#endif
