/*
 * assertion.h
 *	  Stating an invariant where it is relied on.
 *
 * Assertions are checked only where the build defines DC_ASSERTIONS: in the unit tests,
 * the fuzzer and the linter, and for a server configured with --enable-cassert.
 * Elsewhere the condition is compiled but never evaluated, so it must have no effects.
 */
#ifndef DISKCONN_BASE_ASSERTION_H
#define DISKCONN_BASE_ASSERTION_H

#ifdef DC_ASSERTIONS

#include <stdio.h>
#include <stdlib.h>

/* Says which assertion failed, and ends the process. */
static inline _Noreturn void
assertion_failed(const char *condition, const char *file, int line)
{
	fprintf(stderr, "diskconn: %s:%d: assertion failed: %s\n", file, line, condition);
	abort();
}

#define ASSERT(condition)                                                              \
	((condition) ? (void) 0 : assertion_failed(#condition, __FILE__, __LINE__))

#else

#define ASSERT(condition) ((void) (0 && (condition)))

#endif

#endif
