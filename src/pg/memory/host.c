/*
 * host.c
 *	  The server, as an engine sees it: memory, interrupts, equality and progress.
 *
 * These callbacks raise errors freely.  The engine allows that, provided that its
 * scratch memory is freed for it, which a memory context does.
 */
#include "postgres.h"

#include "commands/progress.h"
#include "miscadmin.h"
#include "utils/backend_progress.h"
#include "utils/timestamp.h"

#include "pg/base/interrupts.h"
#include "pg/memory/host.h"
#include "pg/memory/pages.h"
#include "pg/memory/pool.h"
#include "pg/memory/wakeup.h"
#include "pg/types/group.h"

/* How long a cancelled catch-up may go on, to spare everyone a rebuild. */
#define PATIENCE_MS 100

static void *
allocate_in(MemoryContext context, size_t size)
{
	void *memory = MemoryContextAllocHuge(context, size);

	pages_prepare(memory, size, false);
	return memory;
}

static void *
local_allocate(void *arg, size_t size)
{
	return allocate_in(((Host *) arg)->scratch, size);
}

static void
local_release(void *arg, void *memory)
{
	if (memory != NULL)
		pfree(memory);
}

static DcHandle
private_allocate(void *arg, size_t size)
{
	return (uintptr_t) allocate_in(((Host *) arg)->home, size);
}

static void *
private_address(void *arg, DcHandle handle)
{
	return (void *) (uintptr_t) handle;
}

static void
private_release(void *arg, DcHandle handle)
{
	local_release(arg, private_address(arg, handle));
}

static DcHandle
shared_allocate(void *arg, size_t size)
{
	const Host *host = arg;

	return entry_allocate(host->entry, size, host->catching_up);
}

static void *
shared_address(void *arg, DcHandle handle)
{
	return pool_address(handle);
}

static void
shared_release(void *arg, DcHandle handle)
{
	entry_release(((Host *) arg)->entry, handle);
}

/* Not every interrupt is a reason to stop, and those that are do not return. */
static bool
interrupted(void *arg)
{
	Host *host = arg;

	host->polls++;
	if (interrupt_is_pending() && host->yielding)
		return true;
	if (interrupt_is_pending() && host->catching_up)
	{
		TimestampTz now = GetCurrentTimestamp();

		if (host->interrupted_at == 0)
			host->interrupted_at = now;
		if (!TimestampDifferenceExceeds(host->interrupted_at, now, PATIENCE_MS))
			return false;
	}
	CHECK_FOR_INTERRUPTS();
	return host->poll_limit > 0 && host->polls >= host->poll_limit;
}

static bool
same_group(void *arg, DcBytes a, DcBytes b)
{
	return groups_equal(&((Host *) arg)->definition->group_type, a, b);
}

static void
progress(void *arg, uint64_t done, uint64_t total)
{
	const int parameters[] = {PROGRESS_CREATEIDX_TUPLES_DONE,
							  PROGRESS_CREATEIDX_TUPLES_TOTAL};
	const int64 values[] = {(int64) done, (int64) total};

	if (((Host *) arg)->report_progress)
		pgstat_progress_update_multi_param(lengthof(values), parameters, values);
}

/* A private engine's memory goes back with its transaction. */
static bool
private_replace_soon(void *arg)
{
	return true;
}

/* A build from the table would forget how an engine stands to a one-way strategy. */
static bool
shared_replace_soon(void *arg)
{
	const Host *host = arg;
	EngineState *state = entry_state(host->entry);

	/* The room that a successor needs may be what it has taken. */
	if (state->wasteful && wakeup_worker_pid() != 0)
		return true;
	state->wasteful = definition_options(host->definition).strategy == DC_DYNAMIC &&
					  state->successors < MAX_SUCCESSORS && wakeup_worker_pid() != 0 &&
					  entry_suits_successor(host->entry);
	if (!state->wasteful)
		state->successors = 0;
	return state->wasteful;
}

void
host_init(Host *host, const Definition *definition, MemoryContext scratch,
		  MemoryContext home)
{
	bool shared = home == NULL;

	*host = (Host){.definition = definition, .scratch = scratch, .home = home};
	host->functions =
		(DcHost){.arg = host,
				 .allocate = shared ? shared_allocate : private_allocate,
				 .release = shared ? shared_release : private_release,
				 .address = shared ? shared_address : private_address,
				 .scratch_allocate = local_allocate,
				 .scratch_release = local_release,
				 .interrupted = interrupted,
				 .same_group = same_group,
				 .progress = progress,
				 .replace_soon = shared ? shared_replace_soon : private_replace_soon};
}
