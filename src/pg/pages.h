/*
 * pages.h
 *	  Advice to the kernel about memory that is about to be filled.
 */
#ifndef DISKCONN_PAGES_H
#define DISKCONN_PAGES_H

extern void pages_prepare(void *start, size_t size, bool shared);
extern void pages_drop(void *start, size_t size);

#endif
