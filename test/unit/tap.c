/*
 * tap.c
 *	  Test results in the Test Anything Protocol.
 */
#include "tap.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static int tests;
static int failures;

_Noreturn void
tap_bail(const char *file, int line, const char *condition)
{
	printf("Bail out! %s:%d: %s\n", file, line, condition);
	(void) fflush(stdout);
	abort();
}

void
tap_ok(bool passed, const char *format, ...)
{
	va_list arguments;

	failures += !passed;
	printf("%sok %d - ", passed ? "" : "not ", ++tests);
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	printf("\n");
	(void) fflush(stdout);
}

int
tap_done(void)
{
	printf("1..%d\n", tests);
	return failures > 0;
}
