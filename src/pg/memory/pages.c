/*
 * pages.c
 *	  Advice to the kernel about memory that is about to be filled, or is done with.
 *
 * Faulting pages in one by one can be half of a build's time, above all in a virtual
 * machine, and every connection faults a shared engine in anew.  Huge pages avoid most
 * of that.  It is no matter if any advice is unknown or refused.
 */
#include "postgres.h"

#include <sys/mman.h>
#include <unistd.h>

#include "pg/memory/pages.h"

#define MIN_PREPARED (256 * 1024)

/* Linux 6.1 has it, but C libraries of that time do not name it. */
#if defined(__linux__) && !defined(MADV_COLLAPSE)
#include <asm/mman.h>
#endif

/* Applies to the whole pages in the range.  Returns whether it was taken. */
pg_attribute_unused() static bool advise(void *start, size_t size, int advice)
{
	uintptr_t page = sysconf(_SC_PAGESIZE);
	uintptr_t first = TYPEALIGN(page, start);
	uintptr_t end = TYPEALIGN_DOWN(page, (char *) start + size);

	return first >= end || madvise((void *) first, end - first, advice) == 0;
}

void
pages_prepare(void *start, size_t size, bool shared)
{
	if (size < MIN_PREPARED)
		return;
#ifdef MADV_HUGEPAGE
	if (!shared && size >= HUGE_PAGE + HUGE_PAGE / 2)
	{
		advise(start, size, MADV_HUGEPAGE);
		return;
	}
#endif
	pages_fill(start, size);
}

void *
pages_map_aligned(void *start, size_t size)
{
#ifdef MADV_COLLAPSE
	char *room =
		mmap(NULL, size + HUGE_PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	char *aligned = (char *) TYPEALIGN(HUGE_PAGE, room);

	if (room == MAP_FAILED)
		return NULL;
	if (mremap(start, 0, size, MREMAP_MAYMOVE | MREMAP_FIXED, aligned) != MAP_FAILED)
	{
		pages_unmap(room, aligned - room);
		pages_unmap(aligned + size, room + HUGE_PAGE - aligned);
		return aligned;
	}
	pages_unmap(room, size + HUGE_PAGE);
#endif
	return NULL;
}

void
pages_unmap(void *start, size_t size)
{
	if (size > 0)
		(void) munmap(start, size);
}

bool
pages_collapse(void *start, size_t size)
{
#if defined(MADV_COLLAPSE) && defined(MADV_POPULATE_WRITE)
	return advise(start, size, MADV_COLLAPSE);
#else
	return false;
#endif
}

/* To collapse, the kernel clears and copies each small page that is there.  It needs only one. */
void
pages_hollow(void *start, size_t size)
{
	for (size_t offset = 0; offset < size; offset += HUGE_PAGE)
		pages_drop((char *) start + offset + 1, HUGE_PAGE - 1);
}

bool
pages_fill(void *start, size_t size)
{
#ifdef MADV_POPULATE_WRITE
	return advise(start, size, MADV_POPULATE_WRITE);
#else
	return false;
#endif
}

void
pages_drop(void *start, size_t size)
{
#ifdef MADV_REMOVE
	advise(start, size, MADV_REMOVE);
#endif
}
