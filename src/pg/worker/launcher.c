/*
 * launcher.c
 *	  Loading after a restart what was loaded before, if the library is preloaded.
 *
 * Each worker keeps the list of its database's loaded indexes in a small file.  At
 * startup the launcher marks those as wanted, and starts their workers.  The files are
 * only hints, so one that is lost or damaged costs no more than a slow first question.
 *
 * It then sleeps, since the server restarts after a crash only the workers that had
 * not left.
 */
#include "postgres.h"

#include <unistd.h>

#include "access/xact.h"
#include "miscadmin.h"
#include "postmaster/bgworker.h"
#include "storage/fd.h"
#include "storage/latch.h"
#include "storage/sinval.h"
#include "tcop/tcopprot.h"
#include "utils/memutils.h"
#include "utils/syscache.h"
#include "utils/wait_event.h"

#include "pg/base/extension.h"
#include "pg/memory/registry.h"
#include "pg/memory/wakeup.h"
#include "pg/worker/launcher.h"

#define FOLDER "diskconn"

/* How often to look whether a worker has come, or a slot has come free for it. */
#define RETRY_INTERVAL_MS 200
#define MAX_TRIES 3000

static bool preloaded;

void
launcher_register(void)
{
	BackgroundWorker launcher = {.bgw_name = "diskconn launcher",
								 .bgw_type = "diskconn launcher",
								 .bgw_flags = BGWORKER_SHMEM_ACCESS |
											  BGWORKER_BACKEND_DATABASE_CONNECTION,
								 .bgw_start_time = BgWorkerStart_ConsistentState,
								 .bgw_restart_time = 60,
								 .bgw_library_name = LIBRARY_PATH,
								 .bgw_function_name = "diskconn_launcher_main"};

	preloaded = process_shared_preload_libraries_in_progress;
	if (preloaded && worker_enabled && max_worker_processes > 0 && !IsBinaryUpgrade)
		RegisterBackgroundWorker(&launcher);
}

static char *
file_name(Oid database)
{
	return psprintf(FOLDER "/%u", database);
}

static void
write_file(const char *text)
{
	char *name = file_name(MyDatabaseId);
	char *partial = psprintf("%s.partial", name);
	FILE *file;
	bool written;

	(void) MakePGDirectory(FOLDER);
	file = AllocateFile(partial, "w");
	written = file != NULL && fputs(text, file) >= 0;
	if (file != NULL && FreeFile(file) != 0)
		written = false;
	if (written)
		(void) durable_rename(partial, name, LOG);
	else
		ereport(LOG, errcode_for_file_access(),
				errmsg("could not write file \"%s\": %m", partial));
}

void
launcher_remember(List *wanted)
{
	static char *saved;
	StringInfoData text;
	ListCell *cell;

	if (!preloaded || !wakeup_is_restored())
		return;
	initStringInfo(&text);
	foreach(cell, wanted)
	{
		const WantedEntry *entry = lfirst(cell);

		appendStringInfo(&text, "%u %u\n", entry->table, entry->trigger);
	}
	if (saved != NULL && strcmp(saved, text.data) == 0)
		return;
	write_file(text.data);
	if (saved != NULL)
		pfree(saved);
	saved = MemoryContextStrdup(TopMemoryContext, text.data);
}

/* Returns whether the file names any index. */
static bool
restore_database(Oid database)
{
	FILE *file = AllocateFile(file_name(database), "r");
	bool any = false;
	char line[32];

	if (file == NULL)
		return false;
	while (fgets(line, sizeof(line), file) != NULL)
	{
		WantedEntry wanted;
		char *rest;

		wanted.table = (Oid) strtoul(line, &rest, 10);
		wanted.trigger = (Oid) strtoul(rest, NULL, 10);
		registry_want(database, &wanted);
		any = true;
	}
	FreeFile(file);
	return any;
}

/* Returns the databases that need a worker, and removes the files of dropped ones. */
static List *
restore_databases(void)
{
	MemoryContext caller = CurrentMemoryContext;
	List *databases = NIL;
	const struct dirent *entry;
	DIR *folder;

	StartTransactionCommand();
	MemoryContextSwitchTo(caller);
	folder = AllocateDir(FOLDER);
	while (folder != NULL && (entry = ReadDir(folder, FOLDER)) != NULL)
	{
		char *end;
		Oid database = (Oid) strtoul(entry->d_name, &end, 10);

		if (*end != '\0')
			continue;
		if (!SearchSysCacheExists1(DATABASEOID, ObjectIdGetDatum(database)))
			(void) unlink(file_name(database));
		else if (restore_database(database))
			databases = lappend_oid(databases, database);
	}
	if (folder != NULL)
		FreeDir(folder);
	CommitTransactionCommand();
	MemoryContextSwitchTo(caller);
	return databases;
}

void
diskconn_launcher_main(Datum argument)
{
	List *databases;

	pqsignal(SIGTERM, die);
	BackgroundWorkerUnblockSignals();
	BackgroundWorkerInitializeConnection(NULL, NULL, 0);
	MemoryContextSwitchTo(TopMemoryContext);
	databases = wakeup_is_restored() ? NIL : restore_databases();
	wakeup_set_restored();

	for (int tries = 0;; tries = Min(tries + 1, MAX_TRIES))
	{
		ListCell *cell;

		foreach(cell, databases)
		{
			if (tries == MAX_TRIES || wakeup_start_worker(lfirst_oid(cell)))
				databases = foreach_delete_current(databases, cell);
		}
		(void) WaitLatch(MyLatch,
						 WL_LATCH_SET | WL_EXIT_ON_PM_DEATH |
							 (databases != NIL ? WL_TIMEOUT : 0),
						 RETRY_INTERVAL_MS, PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
		QueryCancelPending = false;
		CHECK_FOR_INTERRUPTS();
		if (catchupInterruptPending)
			ProcessCatchupInterrupt();
	}
}
