/*
 * compat.h
 *	  Every difference between the PostgreSQL versions that we support.
 *
 * The rest of the code is written for the newest spelling of each.
 */
#ifndef DISKCONN_PG_COMPAT_H
#define DISKCONN_PG_COMPAT_H

#if PG_VERSION_NUM < 150000
#error "diskconn needs PostgreSQL 15 or later"
#endif

#include "access/genam.h"
#include "commands/trigger.h"
#include "executor/executor.h"
#include "lib/dshash.h"
#include "storage/lock.h"
#include "utils/acl.h"
#include "utils/regproc.h"

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#else
#define fs_base_relids fs_relids
#define object_ownercheck(catalog, relid, role) pg_class_ownercheck(relid, role)
#define object_aclcheck(catalog, function, role, mode)                                 \
	pg_proc_aclcheck(function, role, mode)
#define stringToQualifiedNameList(string, escontext) stringToQualifiedNameList(string)
#define EnableDisableTrigger(rel, name, parent, when, skip_system, recurse, mode)      \
	EnableDisableTrigger(rel, name, when, skip_system, mode)
#define ExecInsertIndexTuples(target, slot, estate, update, no_error, conflict,        \
							  arbiters, only_summarizing)                              \
	ExecInsertIndexTuples(target, slot, estate, update, no_error, conflict, arbiters)
#endif

#if PG_VERSION_NUM < 170000
#define LockHeldByMe(tag, mode, or_stronger) LockHeldByMe(tag, mode)
#endif

#if PG_VERSION_NUM < 180000
#define cmptype rctype
#define COMPARE_LT ROWCOMPARE_LT
#define index_beginscan(heap, index, snapshot, instrument, nkeys, norderbys)           \
	index_beginscan(heap, index, snapshot, nkeys, norderbys)
#endif

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

/* The members of dshash_parameters for keys that are plain bytes. */
#if PG_VERSION_NUM >= 170000
#define DSHASH_BYTEWISE_KEYS dshash_memcmp, dshash_memhash, dshash_memcpy
#else
#define DSHASH_BYTEWISE_KEYS dshash_memcmp, dshash_memhash
#endif

#endif
