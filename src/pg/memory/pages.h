/*
 * pages.h
 *	  Advice to the kernel about memory that is about to be filled, or is done with.
 */
#ifndef DISKCONN_PG_PAGES_H
#define DISKCONN_PG_PAGES_H

#define HUGE_PAGE ((size_t) 2 * 1024 * 1024)

/*
 * Maps shared memory a second time, at an address that lets it have huge pages. Returns
 * NULL if it cannot.
 */
extern void *pages_map_aligned(void *start, size_t size);

/* Undoes pages_map_aligned(). */
extern void pages_unmap(void *start, size_t size);

/*
 * Turns unused shared memory into huge pages, for everyone who maps it aligned.  Only the first
 * small page of each keeps its contents.  False if the system has meanwhile given the room to
 * others, and the memory must not be touched.
 */
extern bool pages_collapse(void *start, size_t size);

/* Has the pages of a large block faulted in at once, or made huge if it is private. */
extern void pages_prepare(void *start, size_t size, bool shared);

/* Gives shared pages back to the system, whoever has them mapped. */
extern void pages_drop(void *start, size_t size);

#endif
