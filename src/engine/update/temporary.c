/*
 * temporary.c
 *	  Engines that live for one query, in the scratch memory of the engine asked.
 */
#include <string.h>

#include "engine/update/lifecycle.h"

static void *
borrowed_scratch(void *lender, size_t size)
{
	return scratch_alloc(lender, size);
}

static void
return_scratch(void *lender, void *memory)
{
	scratch_free(lender, memory);
}

static DcHandle
borrowed_state(void *lender, size_t size)
{
	void *memory = scratch_alloc(lender, size);
	DcHandle handle = 0;

	memcpy(&handle, &memory, sizeof(memory));
	return handle;
}

static void *
borrowed_address(void *lender, DcHandle handle)
{
	void *memory;

	(void) lender;
	memcpy(&memory, &handle, sizeof(memory));
	return memory;
}

static void
return_state(void *lender, DcHandle handle)
{
	scratch_free(lender, borrowed_address(lender, handle));
}

static bool
ask_lender(void *lender)
{
	engine_check_interrupt(lender);
	return false;
}

DcEngine *
engine_borrow(DcEngine *e, DcStrategy strategy, bool grouped)
{
	DcHost host = {.arg = e,
				   .allocate = borrowed_state,
				   .release = return_state,
				   .address = borrowed_address,
				   .scratch_allocate = borrowed_scratch,
				   .scratch_release = return_scratch,
				   .interrupted = ask_lender};
	DcOptions options = {
		.metric = e->shared->options.metric, .grouped = grouped, .strategy = strategy};
	DcEngine *borrowed;

	dc_create(&host, &options, &borrowed);
	borrowed->lender = e;
	return borrowed;
}
