/*
 * pages.c
 *	  Advice to the kernel about memory that is about to be filled, or is done with.
 *
 * Faulting pages in one by one can be half of a build's time, above all in a virtual
 * machine.  It is no matter if the advice is unknown or refused.
 */
#include "postgres.h"

#include <sys/mman.h>
#include <unistd.h>

#include "pages.h"

#define MIN_PREPARED (256 * 1024)
#define MIN_HUGE (3 * 1024 * 1024)

/* Applies to the whole pages in the range. */
pg_attribute_unused() static void advise(void *start, size_t size, int advice)
{
	uintptr_t page = sysconf(_SC_PAGESIZE);
	uintptr_t first = TYPEALIGN(page, start);
	uintptr_t end = TYPEALIGN_DOWN(page, (char *) start + size);

	if (first < end)
		(void) madvise((void *) first, end - first, advice);
}

void
pages_prepare(void *start, size_t size, bool shared)
{
	if (size < MIN_PREPARED)
		return;
#ifdef MADV_HUGEPAGE
	if (!shared && size >= MIN_HUGE)
	{
		advise(start, size, MADV_HUGEPAGE);
		return;
	}
#endif
#ifdef MADV_POPULATE_WRITE
	advise(start, size, MADV_POPULATE_WRITE);
#endif
}

/* Gives shared pages back to the system, whoever has them mapped. */
void
pages_drop(void *start, size_t size)
{
#ifdef MADV_REMOVE
	advise(start, size, MADV_REMOVE);
#endif
}
