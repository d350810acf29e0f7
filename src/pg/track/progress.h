/*
 * progress.h
 *	  Where the last step has left the tracker's tables, and what has changed since.
 */
#ifndef DISKCONN_PG_PROGRESS_H
#define DISKCONN_PG_PROGRESS_H

#include "pg/catalog/tracking.h"
#include "pg/serve/table_snapshot.h"

/*
 * The netted changes from the last step to a snapshot.  False if the log cannot tell,
 * or the tables may have been changed by anyone else.  Sets *backward if the step had
 * the later snapshot.
 */
extern bool progress_find_changes(const Tracking *tracking, TableSnapshot *snap,
								  StringInfo changes, bool *backward);

/*
 * The bookmark of a step to this snapshot, or NULL if no later step could start from
 * it.
 */
extern StringInfo progress_describe(const Tracking *tracking,
									const TableSnapshot *snap);

/* Makes such a bookmark fit the triggers that the Tracking has been given since. */
extern void progress_rebind(const Tracking *tracking, const Storage *storage,
							StringInfo bookmark);

#endif
