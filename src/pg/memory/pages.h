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

/* Turns shared memory into huge pages, for everyone who maps it aligned.  False if not all. */
extern bool pages_collapse(void *start, size_t size);

/*
 * Drops most of some unused huge pages' worth, which are then faster to collapse.  None may be
 * touched until pages_collapse() or pages_fill() has succeeded on it.
 */
extern void pages_hollow(void *start, size_t size);

/* Faults pages in.  False if the system cannot, or has no room for them. */
extern bool pages_fill(void *start, size_t size);

/* Has the pages of a large block faulted in at once, or made huge if it is private. */
extern void pages_prepare(void *start, size_t size, bool shared);

/* Gives shared pages back to the system, whoever has them mapped. */
extern void pages_drop(void *start, size_t size);

#endif
