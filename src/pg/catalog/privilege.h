/*
 * privilege.h
 *	  Who may ask an index, and who may manage it.
 */
#ifndef DISKCONN_PRIVILEGE_H
#define DISKCONN_PRIVILEGE_H

#include "definition.h"

extern bool may_query(const Definition *definition);
extern void check_may_query(const Definition *definition);
extern void lock_as_owner(Oid table, LOCKMODE mode);

#endif
