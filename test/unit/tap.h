/*
 * tap.h
 *	  Test results in the Test Anything Protocol.
 */
#ifndef DISKCONN_TAP_H
#define DISKCONN_TAP_H

#include <stdbool.h>

/* Stops the program if a step that the test rests on goes wrong. */
#define REQUIRE(condition)                                                             \
	((condition) ? (void) 0 : tap_bail(__FILE__, __LINE__, #condition))

extern _Noreturn void tap_bail(const char *file, int line, const char *condition);

extern void tap_ok(bool passed, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Prints the plan, and returns the program's exit status. */
extern int tap_done(void);

#endif
