/*
 * storage.h
 *	  The relations that hold an indexed table's rows, and their fingerprint.
 */
#ifndef DISKCONN_STORAGE_H
#define DISKCONN_STORAGE_H

#include "storage/lockdefs.h"

#include "definition.h"
#include "log.h"

/* The table, or a partition of it at any depth. */
typedef struct Member
{
	Oid relid;
	bool holds_rows;
	TriggerRow *capture; /* NULL if it has none */
} Member;

typedef struct Storage
{
	List *members;   /* the table first */
	List *leaves;    /* the OIDs of those that hold rows, ascending */
	List *row_types; /* see group_lock_row_types() */
	LogFilter filter;
	uint64 fingerprint;
	uint64 altered_by; /* our xid, if the fingerprint was not committed when taken */
	bool temporary;
	bool detaching; /* which partitions count depends on the snapshot */
} Storage;

extern List *find_members(Oid table, LOCKMODE mode, bool *detaching);
extern const Member *member_not_capturing(List *members);
extern void check_indexable(List *members);

extern void storage_load(const Definition *definition, Storage *storage);
extern List *storage_filter_leaves(const Storage *storage, List *leaves);
extern bool storage_is_covered(const Definition *definition, const Storage *storage,
							   Snapshot snapshot);

#endif
