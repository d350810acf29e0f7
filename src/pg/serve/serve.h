/*
 * serve.h
 *	  Finding an engine that holds a view's rows.
 *
 * The view must be that of the active snapshot.  Duplicate keys are an error in all
 * but serve_rebuild() and serve_new_index().
 */
#ifndef DISKCONN_SERVE_H
#define DISKCONN_SERVE_H

#include "view.h"

/*
 * For short work.  The engine may be the shared one, locked until serve_done(), so
 * nothing in between may run SQL or ask about another view.
 */
extern DcEngine *serve_engine(View *view);

/* For long work: an engine that nobody else waits for.  Also ends with serve_done(). */
extern DcEngine *serve_private_engine(View *view);

extern void serve_done(View *view);

extern DcStats serve_stats(View *view);

/* False if a key is not in the index.  An id lasts as long as the current call. */
extern bool serve_component(View *view, DcKey key, DcComponent *component);
extern bool serve_connected(View *view, DcKey a, DcKey b, bool *connected);

/* These return how many rows are indexed. */
extern int64 serve_rebuild(View *view);
extern int64 serve_new_index(DiskIndex *index);

#endif
