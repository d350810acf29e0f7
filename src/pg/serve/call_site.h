/*
 * access.h
 *	  From an SQL function's call to a view that its caller may use.
 */
#ifndef DISKCONN_ACCESS_H
#define DISKCONN_ACCESS_H

#include "fmgr.h"

#include "view.h"

extern View *access_view(FunctionCallInfo fcinfo, Oid table);

#endif
