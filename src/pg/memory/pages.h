/*
 * pages.h
 *	  Advice to the kernel about memory that is about to be filled, or is done with.
 */
#ifndef DISKCONN_PG_PAGES_H
#define DISKCONN_PG_PAGES_H

#define HUGE_PAGE ((size_t) 2 * 1024 * 1024)

extern void *pages_map_aligned(void *start, size_t size);
extern void pages_unmap(void *start, size_t size);
extern void pages_collapse(void *start, size_t size);
extern void pages_prepare(void *start, size_t size, bool shared);
extern void pages_drop(void *start, size_t size);

#endif
