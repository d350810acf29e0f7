/*
 * host.c
 *	  A host for engines under test, which counts its memory and fails on demand.
 */
#include "host.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "tap.h"

/* A handle is the address of this header, so the engine gets only 8-byte alignment. */
typedef struct Block
{
	size_t size;
	char data[];
} Block;

static Block *
block_of(DcHandle handle)
{
	Block *block;

	memcpy(&block, &handle, sizeof(void *));
	return block;
}

static void *
scratch_allocate(void *arg, size_t size)
{
	TestHost *host = arg;

	if (++host->allocations == host->failing_allocation)
		return NULL;

	void *memory = malloc(size);

	REQUIRE(memory != NULL);
	host->blocks++;
	return host->host.work != NULL ? memory : memset(memory, 0xa5, size);
}

static void
scratch_release(void *arg, void *memory)
{
	((TestHost *) arg)->blocks--;
	free(memory);
}

static DcHandle
allocate(void *arg, size_t size)
{
	Block *block = scratch_allocate(arg, sizeof(Block) + size);
	DcHandle handle = 0;

	if (block == NULL)
		return 0;
	block->size = size;
	((TestHost *) arg)->state_bytes += size;
	memcpy(&handle, &block, sizeof(void *));
	return handle;
}

static void
release(void *arg, DcHandle handle)
{
	((TestHost *) arg)->state_bytes -= block_of(handle)->size;
	scratch_release(arg, block_of(handle));
}

static void *
address(void *arg, DcHandle handle)
{
	(void) arg;
	return block_of(handle)->data;
}

static bool
interrupted(void *arg)
{
	TestHost *host = arg;

	return ++host->polls == host->failing_poll;
}

static bool
same_group(void *arg, DcBytes a, DcBytes b)
{
	const unsigned char *first = a.data;
	const unsigned char *second = b.data;

	(void) arg;
	for (size_t i = 0; i < a.length && i < b.length; i++)
		if (tolower(first[i]) != tolower(second[i]))
			return false;
	return a.length == b.length;
}

static void
progress(void *arg, uint64_t done, uint64_t total)
{
	REQUIRE(done <= total);
	((TestHost *) arg)->progress = done;
}

void
test_host_init(TestHost *host)
{
	*host = (TestHost){.host = {.arg = host,
								.allocate = allocate,
								.release = release,
								.address = address,
								.scratch_allocate = scratch_allocate,
								.scratch_release = scratch_release,
								.interrupted = interrupted,
								.same_group = same_group,
								.progress = progress}};
}

DcEngine *
build_engine(TestHost *host, DcOptions options, const DcRow *rows, size_t count)
{
	DcEngine *engine;

	REQUIRE(dc_create(&host->host, &options, &engine) == DC_OK);
	REQUIRE(dc_load(engine, rows, count) == DC_OK);
	REQUIRE(dc_build(engine) == DC_OK);
	return engine;
}
