/*
 * state.c
 *	  Failure, interruption and scratch memory.
 *
 * Scratch allocations are chained, so that a failure can free them from wherever it
 * strikes.
 */
#include "engine/store/state.h"

#include <string.h>

#define POLL_INTERVAL 20000
#define PROGRESS_INTERVAL 16384

typedef struct ScratchHeader
{
	struct ScratchHeader *previous;
	struct ScratchHeader *next;
} ScratchHeader;

_Noreturn void
engine_fail(DcEngine *e, DcStatus status)
{
	while (e->owner != NULL)
		e = e->owner;
	e->failure = status;
	longjmp(e->escape, 1);
}

DcStatus
engine_recover(DcEngine *e)
{
	scratch_free_all(e);
	return e->failure;
}

void
engine_check_interrupt(DcEngine *e)
{
	e->poll_countdown = POLL_INTERVAL;
	if (e->host.interrupted != NULL && e->host.interrupted(e->host.arg))
		engine_fail(e, DC_INTERRUPTED);
}

void
engine_progress(DcEngine *e, uint64_t sites)
{
	uint64_t before = e->steps_done;

	engine_poll(e, (int32_t) (sites < POLL_INTERVAL ? sites : POLL_INTERVAL));
	if (e->shared->phase != PHASE_LOADING || e->host.progress == NULL)
		return;
	e->steps_done += sites;
	if (before / PROGRESS_INTERVAL != e->steps_done / PROGRESS_INTERVAL)
		e->host.progress(e->host.arg,
						 e->steps_done < 2 * e->shared->rows ? e->steps_done
															 : 2 * e->shared->rows,
						 2 * e->shared->rows);
}

void *
scratch_alloc(DcEngine *e, size_t size)
{
	ScratchHeader *header =
		e->host.scratch_allocate(e->host.arg, sizeof(ScratchHeader) + size);

	if (header == NULL)
		engine_fail(e, DC_NO_MEMORY);
	header->previous = NULL;
	header->next = e->scratch;
	if (e->scratch != NULL)
		e->scratch->previous = header;
	e->scratch = header;
	return header + 1;
}

void
scratch_free(DcEngine *e, void *memory)
{
	if (memory == NULL)
		return;

	ScratchHeader *header = (ScratchHeader *) memory - 1;

	if (header->previous != NULL)
		header->previous->next = header->next;
	else
		e->scratch = header->next;
	if (header->next != NULL)
		header->next->previous = header->previous;
	e->host.scratch_release(e->host.arg, header);
}

void
scratch_free_all(DcEngine *e)
{
	while (e->scratch != NULL)
	{
		ScratchHeader *header = e->scratch;

		e->scratch = header->next;
		e->host.scratch_release(e->host.arg, header);
	}
	memset((char *) e + offsetof(DcEngine, work), 0,
		   e->size - offsetof(DcEngine, work));
}

void *
scratch_grow(DcEngine *e, void *items, size_t count, size_t *capacity, size_t item_size)
{
	size_t doubled = *capacity == 0 ? 32 : 2 * *capacity;
	void *grown = scratch_alloc(e, doubled * item_size);

	if (count > 0)
		memcpy(grown, items, count * item_size);
	scratch_free(e, items);
	*capacity = doubled;
	return grown;
}
