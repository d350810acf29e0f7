/*
 * access.h
 *	  From an SQL function's call to a view that its caller may use.
 */
#ifndef DISKCONN_ACCESS_H
#define DISKCONN_ACCESS_H

#include "fmgr.h"

#include "view.h"

extern bool may_query(const Definition *definition);
extern void check_may_query(const Definition *definition);
extern View *access_view(FunctionCallInfo fcinfo, Oid table);

#endif
