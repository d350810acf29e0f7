/*
 * pull.h
 *	  Reading the rows of a table that has shards, by a plain SELECT.
 */
#ifndef DISKCONN_PG_PULL_H
#define DISKCONN_PG_PULL_H

#include "pg/serve/table_snapshot.h"

/*
 * Fetches every row, and checks the shards' answers against a computation from those alone.
 * Returns false, and what is wrong, if they differ.
 */
extern bool shards_verify(TableSnapshot *snap, DcMismatch *mismatch);

/* Gives an index whose SRID is still open that of a point on some shard. */
extern void shards_settle_srid(const Definition *definition);

#endif
