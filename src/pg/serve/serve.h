/*
 * serve.h
 *	  Finding an engine that holds a table snapshot's rows.
 *
 * The table snapshot must be that of the active snapshot.  Duplicate keys are an error
 *in all but serve_rebuild() and serve_new_index().
 */
#ifndef DISKCONN_PG_SERVE_H
#define DISKCONN_PG_SERVE_H

#include "pg/serve/table_snapshot.h"

/*
 * For short work.  The engine may be the shared one, locked until serve_done(), so
 * nothing in between may run SQL or ask about another table snapshot.
 */
extern DcEngine *serve_engine(TableSnapshot *snap);

/* For long work: an engine that nobody else waits for.  Also ends with serve_done(). */
extern DcEngine *serve_private_engine(TableSnapshot *snap);

extern void serve_done(TableSnapshot *snap);

extern DcStats serve_stats(TableSnapshot *snap);

/* False if a key is not in the index.  An id lasts as long as the current call. */
extern bool serve_component(TableSnapshot *snap, DcKey key, DcComponent *component);
extern bool serve_connected(TableSnapshot *snap, DcKey a, DcKey b, bool *connected);

/* These return how many rows are indexed. */
extern int64 serve_rebuild(TableSnapshot *snap);
extern int64 serve_new_index(IndexedTable *indexed);

#endif
