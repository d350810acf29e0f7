/*
 * storage.h
 *	  Where an indexed table's rows are stored, and the fingerprint of that.
 */
#ifndef DISKCONN_PG_STORAGE_H
#define DISKCONN_PG_STORAGE_H

#include "pg/base/moment.h"
#include "pg/catalog/definition.h"
#include "pg/catalog/members.h"

/* A relation that holds rows, as the fingerprint and the log know it. */
typedef struct Leaf
{
	uint64 print;
	Oid relid;
	Oid source; /* its capture trigger */
} Leaf;

typedef struct Storage
{
	List *members;   /* the table first */
	List *leaves;    /* the OIDs of those that hold rows, ascending */
	List *shards;    /* the OIDs of the foreign partitions, ascending */
	List *row_types; /* see group_lock_row_types() */
	Oid log_file;
	uint64 fingerprint;        /* the sum of the next two */
	uint64 common_print;       /* of what all leaves share */
	Leaf *leaf_prints;         /* in the order of leaves */
	List *definition_triggers; /* the one, as it was found */
	uint64 altered_by;   /* our xid, if the fingerprint was not committed when taken */
	bool common_altered; /* not even the common part was */
	bool partitioned;
	bool temporary;
	bool detaching; /* which partitions count depends on the snapshot */
} Storage;

/*
 * Finds and locks the members and takes their fingerprint.  Fails unless all are being
 * captured.
 */
extern void storage_load(const Definition *definition, Storage *storage);

/* Whether the snapshot sees the catalog rows that the fingerprint was taken of. */
extern bool storage_is_covered(const Definition *definition, const Storage *storage,
							   Snapshot snapshot);

/*
 * For a snapshot that may not be covered: whether it sees those of the common part, and
 * if so, the leaves whose rows it sees too.
 */
extern bool storage_find_covered(const Definition *definition, const Storage *storage,
								 Snapshot snapshot, List **leaves);

#endif
