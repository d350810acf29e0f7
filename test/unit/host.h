/*
 * host.h
 *	  A host for engines under test, which counts its memory and fails on demand.
 */
#ifndef DISKCONN_TEST_HOST_H
#define DISKCONN_TEST_HOST_H

#include "engine/engine.h"

typedef struct TestHost
{
	DcHost host;
	long blocks;        /* allocated and not yet released, scratch included */
	size_t state_bytes; /* of the engines' state */
	long allocations;
	long polls;
	long failing_allocation; /* counted from 1; zero for none */
	long failing_poll;
	uint64_t progress;
} TestHost;

/* Its groups are the same if they differ only in the case of ASCII letters. */
extern void test_host_init(TestHost *host);

/* An engine built from these rows, which must succeed. */
extern DcEngine *build_engine(TestHost *host, DcOptions options, const DcRow *rows,
							  size_t count);

#endif
