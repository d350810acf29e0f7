/*
 * arena.c
 *	  The allocator of an engine's shared records.
 *
 * The arena takes chunks from the host and cuts them into blocks, named by 32 bits:
 * a chunk number and an offset.  Chunks grow with the engine up to a megabyte, so a
 * small table costs a few kilobytes and a large one never copies itself to grow.
 *
 * Freed blocks wait in a list for their size.  Tiles that all grow together would fill
 * those lists with sizes that nobody wants again, so before taking another chunk the
 * arena joins neighbouring free blocks, if enough have gathered.  So that no change waits
 * for all of that, the blocks are first swept into a list for each chunk, a few at each
 * allocation, and a chunk's are joined when its room is wanted.  Only a block so
 * large that it has a chunk to itself goes back to the host at once; for the rest,
 * the engine is built again when most of its memory is free.
 */
#include "engine/store/arena.h"

#include <string.h>

#include "engine/store/radix_sort.h"

#define MIN_CHUNK 4096
#define MAX_CHUNK (ARENA_UNIT << ARENA_OFFSET_BITS)
#define MAX_CHUNKS (1U << (32 - ARENA_OFFSET_BITS))

/* Each size has its own class up to here, and then four share each doubling. */
#define EXACT_BITS 13
#define LARGE_BITS 16
#define LARGE_BLOCK ((size_t) 1 << LARGE_BITS)

_Static_assert(ARENA_CLASSES ==
				   1 + (1 << EXACT_BITS) / ARENA_UNIT + 4 * (LARGE_BITS - EXACT_BITS),
			   "one free list for each grade");

typedef struct Chunk
{
	DcHandle handle; /* zero if the number is free */
	uint64_t size;   /* CACHE_LINE of it goes to alignment */
	Ref swept;       /* a list of spans of any size, which are yet to be joined */
	uint32_t swept_count;
} Chunk;

/* Free memory that is not of any class.  It says so at its start. */
typedef struct Span
{
	Ref next;
	uint32_t size;
} Span;

#define MIN_SPAN 1024

/* How many free blocks an allocation sweeps, and how many it handles before it takes a chunk. */
#define SWEEP_BLOCKS 32
#define PATIENCE_BLOCKS 2048

/* Rounds *size up to its class, and returns the class. */
static size_t
size_class(size_t *size)
{
	if (*size <= (size_t) 1 << EXACT_BITS)
	{
		size_t units = (*size + ARENA_UNIT - 1) / ARENA_UNIT;

		*size = units * ARENA_UNIT;
		return units;
	}

	int bits = bit_length(*size - 1) - 1;
	size_t quarters = ((*size - 1) >> (bits - 2)) + 1;

	*size = quarters << (bits - 2);
	return (1U << EXACT_BITS) / ARENA_UNIT + 4 * (size_t) (bits - EXACT_BITS) +
		   (quarters - 4);
}

static size_t
class_size(size_t grade)
{
	size_t exact = (1U << EXACT_BITS) / ARENA_UNIT;

	if (grade <= exact)
		return grade * ARENA_UNIT;
	return (5 + (grade - exact - 1) % 4) << (EXACT_BITS - 2 + (grade - exact - 1) / 4);
}

static Chunk *
directory(const DcHost *host, const Arena *arena)
{
	return arena->directory ? host->address(host->arg, arena->directory) : NULL;
}

static char *
chunk_base(const DcEngine *e, DcHandle handle)
{
	char *start = e->host.address(e->host.arg, handle);

	return start + (-(uintptr_t) start & (CACHE_LINE - 1));
}

/* Makes room for count bases.  They outlive failures, so are not chained scratch. */
static bool
reserve_bases(DcEngine *e, uint32_t count)
{
	if (count <= e->base_capacity)
		return true;

	char **base = e->host.scratch_allocate(e->host.arg, count * sizeof(char *));

	if (base == NULL)
		return false;
	memset(base, 0, count * sizeof(char *));
	if (e->base != NULL)
	{
		memcpy(base, e->base, e->base_capacity * sizeof(char *));
		e->host.scratch_release(e->host.arg, e->base);
	}
	e->base = base;
	e->base_capacity = count;
	return true;
}

bool
arena_attach(DcEngine *e)
{
	const Arena *arena = &e->shared->arena;

	if (e->generation == arena->generation)
		return true;
	if (!reserve_bases(e, arena->chunk_capacity))
		return false;

	const Chunk *chunks = directory(&e->host, arena);

	for (uint32_t i = 0; i < arena->chunk_count; i++)
		e->base[i] = chunks[i].handle ? chunk_base(e, chunks[i].handle) : NULL;
	e->generation = arena->generation;
	return true;
}

static DcHandle
host_allocate(DcEngine *e, size_t size)
{
	DcHandle handle = e->host.allocate(e->host.arg, size);

	if (handle == 0)
		engine_fail(e, DC_NO_MEMORY);
	e->shared->arena.held += size;
	return handle;
}

static void
grow_directory(DcEngine *e, uint32_t capacity)
{
	Arena *arena = &e->shared->arena;
	DcHandle old = arena->directory;

	if (capacity > MAX_CHUNKS)
		engine_fail(e, DC_TOO_LARGE);
	if (!reserve_bases(e, capacity))
		engine_fail(e, DC_NO_MEMORY);

	DcHandle handle = host_allocate(e, capacity * sizeof(Chunk));
	Chunk *chunks = e->host.address(e->host.arg, handle);

	memset(chunks, 0, capacity * sizeof(Chunk));
	if (old != 0)
		memcpy(chunks, e->host.address(e->host.arg, old),
			   arena->chunk_count * sizeof(Chunk));
	arena->held -= arena->chunk_capacity * sizeof(Chunk);
	arena->directory = handle;
	arena->chunk_capacity = capacity;
	if (old != 0)
		e->host.release(e->host.arg, old);
}

static void
fill_chunk(DcEngine *e, uint32_t number, size_t size)
{
	Arena *arena = &e->shared->arena;
	Chunk *chunk = &directory(&e->host, arena)[number];

	chunk->size = size;
	chunk->handle = host_allocate(e, size);
	if (number >= arena->chunk_count)
		arena->chunk_count = number + 1;
	e->base[number] = chunk_base(e, chunk->handle);
	e->generation = ++arena->generation;
}

/* Chunk 0 is never filled, so that no block is named 0. */
static Ref
add_chunk(DcEngine *e, size_t size)
{
	Arena *arena = &e->shared->arena;
	uint32_t number = 1;

	while (number < arena->chunk_count && e->base[number] != NULL)
		number++;
	if (number >= arena->chunk_capacity)
		grow_directory(e, arena->chunk_capacity ? 2 * arena->chunk_capacity : 16);
	fill_chunk(e, number, size);
	return number << ARENA_OFFSET_BITS;
}

static void
push_free(DcEngine *e, Ref ref, size_t size)
{
	Arena *arena = &e->shared->arena;

	if (size == 0)
		return;

	Ref *head = &arena->free[size_class(&size)];

	*(Ref *) arena_at(e, ref) = *head;
	*head = ref;
	arena->listed += size;
}

static void
push_span(DcEngine *e, Ref ref, size_t size)
{
	if (size < MIN_SPAN)
	{
		push_free(e, ref, size);
		return;
	}
	*(Span *) arena_at(e, ref) = (Span){e->shared->arena.spans, (uint32_t) size};
	e->shared->arena.spans = ref;
}

/* Goes on with the sweep in hand, for up to so many blocks.  Returns how many it moved. */
static uint32_t
sweep(DcEngine *e, uint32_t most)
{
	Arena *arena = &e->shared->arena;
	Chunk *chunks = directory(&e->host, arena);
	uint32_t moved = 0;

	while (arena->unswept_class > 0 && moved < most)
	{
		Ref ref = arena->free[arena->unswept_class];
		Chunk *chunk = &chunks[ref >> ARENA_OFFSET_BITS];
		uint32_t size = (uint32_t) class_size(arena->unswept_class);

		if (ref == 0)
		{
			arena->unswept_class--;
			continue;
		}
		arena->free[arena->unswept_class] = *(Ref *) arena_at(e, ref);
		arena->listed -= size;
		*(Span *) arena_at(e, ref) = (Span){chunk->swept, size};
		chunk->swept = ref;
		chunk->swept_count++;
		moved++;
	}
	arena->unjoined_chunk = arena->chunk_count - 1;
	arena->listed_in_vain = 0;
	return moved;
}

/* Makes one span of each run of a chunk's swept blocks.  Returns how many those were. */
static uint32_t
join_swept(DcEngine *e, Chunk *chunk)
{
	Arena *arena = &e->shared->arena;
	uint64_t listed = arena->listed;
	uint32_t count = chunk->swept_count;

	if (count == 0)
		return 0;

	SortItem *blocks = scratch_alloc(e, 2 * (size_t) count * sizeof(SortItem));
	Ref ref = chunk->swept;

	for (uint32_t i = 0; i < count; i++)
	{
		const Span *span = arena_at(e, ref);

		blocks[i] = sort_item(ref, span->size / ARENA_UNIT);
		ref = span->next;
	}

	/* Some callers outlive an interrupt, so until here nothing has changed. */
	radix_sort(e, blocks, blocks + count, count);
	chunk->swept = chunk->swept_count = 0;
	for (uint32_t i = 0; i < count;)
	{
		Ref start = item_code(blocks[i]);
		Ref end = start;

		for (; i < count && item_code(blocks[i]) == end; i++)
			end += item_index(blocks[i]);
		push_span(e, start, (size_t) (end - start) * ARENA_UNIT);
	}
	arena->listed_in_vain += arena->listed - listed;
	scratch_free(e, blocks);
	return count;
}

/* Moves on to the first span of at least this size, and lists those before it. */
static bool
take_span(DcEngine *e, size_t size)
{
	Arena *arena = &e->shared->arena;

	while (arena->spans != 0)
	{
		Span span = *(Span *) arena_at(e, arena->spans);

		arena->next = arena->spans;
		arena->spans = span.next;
		if (span.size >= size)
		{
			arena->room = span.size;
			return true;
		}
		push_free(e, arena->next, span.size);
		arena->listed_in_vain += span.size;
	}
	return false;
}

/* The same, but it joins free blocks into spans if there are none, for a while. */
static bool
find_span(DcEngine *e, size_t size)
{
	Arena *arena = &e->shared->arena;

	for (uint32_t handled = 0; !take_span(e, size);)
	{
		if (handled >= PATIENCE_BLOCKS)
			return false;
		if (arena->unswept_class > 0)
			handled += sweep(e, PATIENCE_BLOCKS);
		else if (arena->unjoined_chunk > 0)
			handled +=
				join_swept(e, &directory(&e->host, arena)[arena->unjoined_chunk--]);
		else if (arena->listed > arena->listed_in_vain + arena->used / 32 + MIN_CHUNK)
			arena->unswept_class = ARENA_CLASSES - 1;
		else
			return false;
	}
	return true;
}

/* Moves on to a span of at least this size. */
static void
next_span(DcEngine *e, size_t size)
{
	Arena *arena = &e->shared->arena;

	/* Passing over every span for a large block would waste them all. */
	bool small = size <= (size_t) 1 << EXACT_BITS;

	if (small)
		push_free(e, arena->next, arena->room);
	else
		push_span(e, arena->next, arena->room);
	arena->room = 0;
	if (small && find_span(e, size))
		return;

	size_t chunk = MIN_CHUNK;

	while (chunk < MAX_CHUNK && (chunk < arena->held / 16 || chunk < 2 * size))
		chunk *= 2;
	arena->next = add_chunk(e, chunk);
	arena->room = (uint32_t) (chunk - CACHE_LINE);
}

/* Cuts a new block.  A record that fills whole cache lines starts on one. */
static Ref
cut_block(DcEngine *e, size_t size)
{
	Arena *arena = &e->shared->arena;
	uint32_t alignment =
		size % CACHE_LINE == 0 && size < MIN_SPAN ? CACHE_LINE : ARENA_UNIT;

	if (arena->unswept_class > 0)
		sweep(e, SWEEP_BLOCKS);
	if (arena->room < size + alignment - ARENA_UNIT)
		next_span(e, size + alignment - ARENA_UNIT);

	uint32_t padding = -(arena->next * ARENA_UNIT) % alignment;
	Ref ref = arena->next + padding / ARENA_UNIT;

	push_free(e, arena->next, padding);
	arena->next = ref + (Ref) (size / ARENA_UNIT);
	arena->room -= padding + (uint32_t) size;
	return ref;
}

Ref
arena_alloc(DcEngine *e, size_t size)
{
	Arena *arena = &e->shared->arena;

	ASSERT(size > 0);
	if (size > LARGE_BLOCK)
	{
		arena->used += size;
		return add_chunk(e, size + CACHE_LINE);
	}

	Ref *head = &arena->free[size_class(&size)];
	Ref ref = *head;

	arena->used += size;
	if (ref == 0)
		return cut_block(e, size);
	*head = *(Ref *) arena_at(e, ref);
	arena->listed -= size;
	if (arena->listed_in_vain > arena->listed)
		arena->listed_in_vain = arena->listed;
	return ref;
}

size_t
arena_fit(size_t size)
{
	if (size <= LARGE_BLOCK)
		size_class(&size);
	return size;
}

Ref
arena_alloc_zero(DcEngine *e, size_t size)
{
	Ref ref = arena_alloc(e, size);

	memset(arena_at(e, ref), 0, size);
	return ref;
}

void
arena_free(DcEngine *e, Ref ref, size_t size)
{
	Arena *arena = &e->shared->arena;

	ASSERT(size == 0 || ref != 0);
	ASSERT(size <= e->shared->arena.used);
	if (size > LARGE_BLOCK)
	{
		Chunk *chunk = &directory(&e->host, arena)[ref >> ARENA_OFFSET_BITS];
		DcHandle handle = chunk->handle;

		chunk->handle = 0;
		arena->held -= chunk->size;
		e->base[ref >> ARENA_OFFSET_BITS] = NULL;
		e->generation = ++arena->generation;
		e->host.release(e->host.arg, handle);
	}
	else
	{
		size_class(&size);
		push_free(e, ref, size);
	}
	arena->used -= size;
}

Ref
arena_resize(DcEngine *e, Ref ref, size_t old_size, size_t new_size)
{
	Ref moved = new_size > 0 ? arena_alloc(e, new_size) : 0;
	size_t kept = old_size < new_size ? old_size : new_size;

	if (kept > 0)
		memcpy(arena_at(e, moved), arena_at(e, ref), kept);
	arena_free(e, ref, old_size);
	return moved;
}

void
arena_copy(DcEngine *e, const DcEngine *source)
{
	const Arena *from = &source->shared->arena;
	const Chunk *chunks = directory(&source->host, from);
	Arena *arena = &e->shared->arena;

	ASSERT(e->shared->arena.chunk_count == 0);
	if (from->chunk_capacity > 0)
		grow_directory(e, from->chunk_capacity);
	for (uint32_t i = 0; i < from->chunk_count; i++)
	{
		if (chunks[i].handle == 0)
			continue;
		fill_chunk(e, i, chunks[i].size);
		memcpy(e->base[i], source->base[i], chunks[i].size - CACHE_LINE);
		directory(&e->host, arena)[i].swept = chunks[i].swept;
		directory(&e->host, arena)[i].swept_count = chunks[i].swept_count;
		engine_check_interrupt(e);
	}

	Arena own = *arena;

	*arena = *from;
	arena->directory = own.directory;
	arena->generation = own.generation;
	arena->chunk_count = own.chunk_count;
}

void
arena_release(const DcHost *host, const Arena *arena)
{
	if (arena->directory == 0)
		return;

	const Chunk *chunks = directory(host, arena);

	for (uint32_t i = 0; i < arena->chunk_count; i++)
		if (chunks[i].handle != 0)
			host->release(host->arg, chunks[i].handle);
	host->release(host->arg, arena->directory);
}
