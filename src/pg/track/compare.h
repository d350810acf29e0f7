/*
 * compare.h
 *	  The two ways to find a step's transition, which give the same.
 */
#ifndef DISKCONN_PG_COMPARE_H
#define DISKCONN_PG_COMPARE_H

#include "pg/serve/table_snapshot.h"
#include "pg/track/store.h"

/*
 * From the netted changes since the last step, at their cost and that of the rows whose
 * cluster id changes.  NULL if the tables prove not to be as that step left them.
 * Advances the store's last_cluster.
 */
extern Transition *compare_changes(TableSnapshot *snap, Store *store,
								   const StringInfoData *changes);

/*
 * From all rows and all of the tables, whatever those hold.  Advances last_cluster too.
 */
extern Transition *compare_all(TableSnapshot *snap, Store *store);

#endif
