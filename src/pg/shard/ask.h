/*
 * ask.h
 *	  A coordinator's side: questions about a table that has shards.
 */
#ifndef DISKCONN_PG_ASK_H
#define DISKCONN_PG_ASK_H

#include "pg/serve/table_snapshot.h"

/* The counts of the whole table.  Only its rows and its components are filled in. */
extern DcStats shards_stats(TableSnapshot *snap);

/* Like serve_component(). */
extern bool shards_component(TableSnapshot *snap, DcKey key, DcComponent *component);

/* Like serve_connected(). */
extern bool shards_connected(TableSnapshot *snap, DcKey a, DcKey b, bool *connected);

/* These are like the engine's functions of the same names.  A missing key visits nothing. */
extern void shards_visit_components(TableSnapshot *snap, DcComponentVisitor visit,
									void *arg);
extern void shards_visit_touching(TableSnapshot *snap, DcDisk disk,
								  DcComponentVisitor visit, void *arg);
extern void shards_visit_members(TableSnapshot *snap, DcKey key, DcKeyVisitor visit,
								 void *arg);
extern void shards_visit_neighbors(TableSnapshot *snap, DcKey key, DcKeyVisitor visit,
								   void *arg);
extern void shards_visit_labels(TableSnapshot *snap, DcLabelVisitor visit, void *arg);

#endif
