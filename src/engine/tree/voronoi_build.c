/*
 * voronoi_build.c
 *	  Finding the cells of a Voronoi diagram; see voronoi.c.
 *
 * The outline comes from merging those of the two halves.  Two circles cross twice at
 * most, so it has fewer than twice as many arcs as there are circles.  Then the arcs
 * are taken out in the order in which they vanish.  Both take O(n log n) time.
 */
#include "engine/tree/voronoi_build.h"

/* What one step costs, in the counts of work. */
#define STEP_WORK 16

#define NEVER ((Interval){INFINITY, 0})

/* A stretch of an outline that is cut open at angle pi.  The last one ends past that. */
typedef struct Stretch
{
	uint32_t circle;
	Interval end;
} Stretch;

#define BEFORE_ALL interval_of(-4)
#define AFTER_ALL interval_of(4)

typedef struct Outline
{
	Stretch *stretches;
	size_t count;
	size_t capacity;
} Outline;

typedef struct Builder
{
	DcEngine *e;
	const Circle *circles;
	bool doubt;
} Builder;

static void
count_step(const Builder *builder)
{
	builder->e->counts->bounds += STEP_WORK;
	engine_poll(builder->e, 2 * STEP_WORK);
}

static void
extend(Builder *builder, Outline *outline, uint32_t circle, Interval end)
{
	if (outline->count > 0 && outline->stretches[outline->count - 1].circle == circle)
		outline->count--;

	/* Only a test that was in doubt can lead to too many. */
	if (outline->count < outline->capacity)
		outline->stretches[outline->count++] = (Stretch){circle, end};
	else
		builder->doubt = true;
}

/* Extends an outline by the outer of two circles, between two angles. */
static void
extend_by_outer(Builder *builder, Outline *outline, const uint32_t *pair, Interval from,
				Interval to)
{
	const Circle *a = &builder->circles[pair[0]];
	const Circle *b = &builder->circles[pair[1]];
	int outer = b->radius > a->radius;

	if (circles_cross(a, b, &builder->doubt))
	{
		Interval ends[2] = {circles_corner(a, b, 0), circles_corner(b, a, 0)};

		outer = is_less(ends[1], ends[0], &builder->doubt);
		for (int i = 0; i < 2 && is_less(ends[outer], to, &builder->doubt); i++)
		{
			if (is_less(from, ends[outer], &builder->doubt))
				extend(builder, outline, pair[outer], ends[outer]);
			outer = !outer;
		}
	}
	extend(builder, outline, pair[outer], to);
	count_step(builder);
}

/*
 * Each range of circles has twice its places in both arrays, and leaves its outline in
 * the first.
 */
static Outline
find_outline(Builder *builder, uint32_t first, uint32_t count, Stretch *room,
			 Stretch *spare)
{
	Outline outline = {room + 2 * (size_t) first, 0, 2 * (size_t) count};

	if (count == 1)
	{
		extend(builder, &outline, first, AFTER_ALL);
		return outline;
	}

	Outline halves[2] = {
		find_outline(builder, first, count / 2, spare, room),
		find_outline(builder, first + count / 2, count - count / 2, spare, room)};

	for (Interval from = BEFORE_ALL; !builder->doubt;)
	{
		const Stretch *a = halves[0].stretches;
		const Stretch *b = halves[1].stretches;
		bool last = halves[0].count == 1 && halves[1].count == 1;
		Outline *ending = &halves[!last && is_less(b->end, a->end, &builder->doubt)];

		extend_by_outer(builder, &outline, (uint32_t[]){a->circle, b->circle}, from,
						ending->stretches->end);
		if (last)
			break;
		from = ending->stretches++->end;
		ending->count--;
	}
	return outline;
}

/* An arc while the disks grow. */
typedef struct Growing
{
	uint32_t circle;
	uint32_t previous;
	uint32_t next;
	Interval since; /* it has had these neighbours */
	Interval end;
} Growing;

/* An arc's end as it was foreseen, which may have changed since. */
typedef struct Event
{
	double growth;
	uint32_t arc;
} Event;

typedef struct Queue
{
	Event *heap;
	size_t count;
} Queue;

static void
queue_push(Queue *queue, Event event)
{
	size_t i = queue->count++;

	for (; i > 0 && queue->heap[(i - 1) / 2].growth > event.growth; i = (i - 1) / 2)
		queue->heap[i] = queue->heap[(i - 1) / 2];
	queue->heap[i] = event;
}

static Event
queue_pop(Queue *queue)
{
	Event first = queue->heap[0];
	Event last = queue->heap[--queue->count];
	size_t i = 0;

	for (size_t child = 1; child < queue->count; i = child, child = 2 * i + 1)
	{
		child += child + 1 < queue->count &&
				 queue->heap[child + 1].growth < queue->heap[child].growth;
		if (queue->heap[child].growth >= last.growth)
			break;
		queue->heap[i] = queue->heap[child];
	}
	queue->heap[i] = last;
	return first;
}

/* An arc between two of one circle never vanishes. */
static void
foresee(Builder *builder, Growing *arcs, uint32_t i, Queue *queue)
{
	const Circle *before = &builder->circles[arcs[arcs[i].previous].circle];
	const Circle *after = &builder->circles[arcs[arcs[i].next].circle];

	arcs[i].end = NEVER;
	if (before != after && arc_vanishes(before, &builder->circles[arcs[i].circle],
										after, &arcs[i].end, &builder->doubt))
		queue_push(queue, (Event){arcs[i].end.middle, i});
	count_step(builder);
}

static void
expect_order(Builder *builder, Interval earlier, Interval later)
{
	if (later.middle != INFINITY && !is_less(earlier, later, &builder->doubt))
		builder->doubt = true;
}

/* Events far apart may be too close to put in order.  It is enough that each arc's own are. */
static void
take_out(Builder *builder, Growing *arcs, uint32_t i, Queue *queue)
{
	Growing *arc = &arcs[i];
	uint32_t neighbours[2] = {arc->previous, arc->next};

	expect_order(builder, arc->since, arc->end);
	arcs[arc->previous].next = arc->next;
	arcs[arc->next].previous = arc->previous;
	arc->next = i;
	for (int side = 0; side < 2; side++)
	{
		Growing *neighbour = &arcs[neighbours[side]];

		expect_order(builder, neighbour->since, arc->end);
		expect_order(builder, arc->end, neighbour->end);
		neighbour->since = arc->end;
		foresee(builder, arcs, neighbours[side], queue);
	}
}

static void
grow(Builder *builder, const Stretch *stretches, uint32_t count, VoronoiCell *cells)
{
	Growing *arcs = scratch_alloc(builder->e, count * sizeof(Growing));
	Queue queue = {scratch_alloc(builder->e, 3 * (size_t) count * sizeof(Event)), 0};

	for (uint32_t i = 0; i < count; i++)
		arcs[i] = (Growing){stretches[i].circle, (i + count - 1) % count,
							(i + 1) % count, interval_of(0), NEVER};
	for (uint32_t i = 0; i < count; i++)
		foresee(builder, arcs, i, &queue);
	while (queue.count > 0 && !builder->doubt)
	{
		Event event = queue_pop(&queue);

		if (arcs[event.arc].next != event.arc &&
			arcs[event.arc].end.middle == event.growth)
			take_out(builder, arcs, event.arc, &queue);
	}
	for (uint32_t i = 0; i < count; i++)
		cells[i] = (VoronoiCell){builder->circles[arcs[i].circle], arcs[i].end};
	scratch_free(builder->e, queue.heap);
	scratch_free(builder->e, arcs);
}

uint32_t
voronoi_find_cells(DcEngine *e, const Circle *circles, uint32_t count,
				   VoronoiCell *cells)
{
	Builder builder = {e, circles, false};
	Stretch *room = scratch_alloc(e, 4 * (size_t) count * sizeof(Stretch));
	Outline outline = find_outline(&builder, 0, count, room, room + 2 * (size_t) count);

	/* The cut lies within an arc. */
	uint32_t arcs = (uint32_t) outline.count - (outline.count > 1);

	if (!builder.doubt)
		grow(&builder, outline.stretches, arcs, cells);
	scratch_free(e, room);
	return builder.doubt ? 0 : arcs;
}
