/*
 * storage.h
 *	  Where an indexed table's rows are stored, and the fingerprint of that.
 */
#ifndef DISKCONN_PG_STORAGE_H
#define DISKCONN_PG_STORAGE_H

#include "pg/base/moment.h"
#include "pg/catalog/definition.h"
#include "pg/catalog/members.h"

typedef struct Storage
{
	List *members;   /* the table first */
	List *leaves;    /* the OIDs of those that hold rows, ascending */
	List *row_types; /* see group_lock_row_types() */
	Oid log_file;
	uint64 fingerprint;        /* the sum of the next two */
	uint64 common_print;       /* of what all leaves share */
	uint64 *leaf_prints;       /* in the order of leaves */
	List *definition_triggers; /* the one, as it was found */
	uint64 altered_by; /* our xid, if the fingerprint was not committed when taken */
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

#endif
