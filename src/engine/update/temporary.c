/*
 * temporary.c
 *	  Engines that live for one query, in the scratch memory of the engine asked.
 */
#include "engine/update/temporary.h"

#include <string.h>

#include "engine/update/layout.h"

static void *
allocate_scratch(void *owner, size_t size)
{
	return scratch_alloc(owner, size);
}

static void
release_scratch(void *owner, void *memory)
{
	scratch_free(owner, memory);
}

static DcHandle
allocate_state(void *owner, size_t size)
{
	void *memory = scratch_alloc(owner, size);
	DcHandle handle = 0;

	memcpy(&handle, &memory, sizeof(memory));
	return handle;
}

static void *
state_address(void *owner, DcHandle handle)
{
	void *memory;

	(void) owner;
	memcpy(&memory, &handle, sizeof(memory));
	return memory;
}

static void
release_state(void *owner, DcHandle handle)
{
	scratch_free(owner, state_address(owner, handle));
}

static bool
poll_owner(void *owner)
{
	engine_check_interrupt(owner);
	return false;
}

DcEngine *
engine_create_temporary(DcEngine *e, DcStrategy strategy, bool grouped)
{
	DcHost host = {.arg = e,
				   .allocate = allocate_state,
				   .release = release_state,
				   .address = state_address,
				   .scratch_allocate = allocate_scratch,
				   .scratch_release = release_scratch,
				   .interrupted = poll_owner,
				   .work = e->counts};
	DcOptions options = {.metric = e->shared->options.metric,
						 .grouped = grouped,
						 .strategy = strategy,
						 .boxes_only = e->shared->options.boxes_only};
	DcEngine *temporary;

	dc_create(&host, &options, &temporary);
	temporary->owner = e;
	engine_state(temporary)->tree.time_level = temporary->geometry.time_level =
		e->geometry.time_level;
	return temporary;
}
