/*
 * serve.h
 *	  Finding an engine that holds a table snapshot's rows.
 *
 * The table snapshot must be that of the active snapshot.  Duplicate keys are an error
 * in all but serve_rebuild() and serve_new_index().
 */
#ifndef DISKCONN_PG_SERVE_H
#define DISKCONN_PG_SERVE_H

#include "pg/serve/table_snapshot.h"

/*
 * For short work.  The engine may be the shared one, locked until serve_done(), so
 * nothing in between may run SQL or ask about another table snapshot.
 */
extern DcEngine *serve_engine(TableSnapshot *snap);

/*
 * The same, but it serves a table with shards too, as far as its rows are on this server.  It
 * sets snap->version, which no other rows have had since the server started.
 */
extern DcEngine *serve_own_rows(TableSnapshot *snap);

/* Like serve_engine(), for a question about the rows of any group near a place. */
extern DcEngine *serve_engine_for_any_group(TableSnapshot *snap);

/* Like serve_engine(), but it need only be right for a question about one or two keys. */
extern DcEngine *serve_engine_about(TableSnapshot *snap, const DcKey *keys, int nkeys);

/* For long work: an engine that nobody else waits for.  Also ends with serve_done(). */
extern DcEngine *serve_private_engine(TableSnapshot *snap);

/*
 * For short work too: an engine with the snapshot's rows, but for some that a list
 * adds. Those must be among them.
 */
extern DcEngine *serve_engine_without(TableSnapshot *snap,
									  const StringInfoData *additions);

/* Fails if the table has shards.  So do the functions that answer questions. */
extern void refuse_shards(const TableSnapshot *snap);

/* Lets go of the engine that one of those returned. */
extern void serve_done(TableSnapshot *snap);

/* The counts of the whole table. */
extern DcStats serve_stats(TableSnapshot *snap);

/* Discards what is loaded and builds again.  Returns how many rows are indexed. */
extern int64 serve_rebuild(TableSnapshot *snap);

/*
 * Builds the shared engine of an index that this transaction has just created, from the
 * active snapshot, taken after writers were locked out.  This one build may include
 * uncommitted rows: they precede the triggers, so they will never be logged, and nobody
 * can see the fingerprint without seeing them.
 */
extern int64 serve_new_index(IndexedTable *indexed);

#endif
