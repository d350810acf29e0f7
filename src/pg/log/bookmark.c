/*
 * bookmark.c
 *	  A few bytes in the log that say how far a reader of it has come.
 *
 * A bookmark names transactions, so it has to live exactly as long as their ids mean
 * something.  In the log it commits with the work that it records, survives a crash,
 * and is not dumped.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

#include "pg/base/extension.h"
#include "pg/log/bookmark.h"
#include "pg/log/logtable.h"

bool
bookmark_read(Oid owner, StringInfo bytes)
{
	LogTable log = logtable_open(owner, AccessShareLock);
	LogScan scan = logscan_begin(&log, ENTRY_BOOKMARK, 0, XID_END, SnapshotSelf,
								 ForwardScanDirection);
	char *data = NULL;
	int entries = 0;
	int length = 0;

	while (entries < 2 && logscan_next(&scan) != NULL)
	{
		if (entries++ == 0)
			data = logscan_changes(&scan, &length);
	}
	logscan_end(&scan);
	logtable_close(&log, AccessShareLock);
	*bytes = (StringInfoData){.data = data, .len = length, .maxlen = length};
	return entries == 1 && data != NULL;
}

void
bookmark_delete(Oid owner, const Moment *moment)
{
	LogTable log = logtable_open(owner, RowExclusiveLock);
	const LogEntry *entry;
	LogScan scan;

	CommandCounterIncrement();
	scan = logscan_begin(&log, ENTRY_BOOKMARK, 0, XID_END, SnapshotSelf,
						 ForwardScanDirection);
	while ((entry = logscan_next(&scan)) != NULL)
	{
		if (entry->weight > 0 || (uint64) entry->xid == own_xid() ||
			moment_sees(moment, entry->xid))
			logscan_delete(&scan);
	}
	logscan_end(&scan);
	logtable_close(&log, NoLock);
}

void
bookmark_write(Oid owner, const StringInfoData *bytes)
{
	LogTable log = logtable_open(owner, RowExclusiveLock);
	LogEntry entry = {.kind = ENTRY_BOOKMARK,
					  .xid =
						  (int64) U64FromFullTransactionId(GetTopFullTransactionId()),
					  .weight = bytes != NULL};

	logtable_insert(&log, entry, bytes);
	logtable_close(&log, NoLock);
}

bool
log_is_being_written(void)
{
	LOCKTAG tag;
	int writers;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, extension_objects()->log);
	(void) GetLockConflicts(&tag, ShareLock, &writers);
	return writers > 0;
}
