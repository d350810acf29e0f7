/*
 * compaction.h
 *	  Replacing a shared engine whose memory is mostly free, while questions go on.
 */
#ifndef DISKCONN_PG_COMPACTION_H
#define DISKCONN_PG_COMPACTION_H

#include "pg/serve/table_snapshot.h"

/*
 * For the worker, which holds no engine's lock.  The table snapshot must be active and may build; it is
 * of no use afterwards.  Returns whether a successor was built.
 */
extern bool compact_shared(TableSnapshot *snap);

#endif
