/*
 * voronoi.c
 *	  The additively weighted Voronoi diagram of some sites of a clique, outside their union.
 *
 * A site of radius t touches a disk if its centre lies in their union, once all have
 * grown by t.  They share a point, so the outline of that is star-shaped.  As t grows
 * its arcs only vanish, each when its cell of the diagram ends.  So we keep the arcs in
 * order, each with its t, and a query bisects those that are left for the one that
 * faces the site: O(log^2 n) time and O(n) memory, whatever the radii.
 *
 * Every test is made in interval arithmetic, and one that is too close to call decides
 * nothing.  To make those rare even where all sites are on one circle, each disk is
 * first moved and enlarged a little, at random (controlled perturbation).  So a site
 * within that much of touching is not ruled out.
 *
 * On the globe the diagram is of the sites' shadows on a tangent plane.  No distance is longer
 * there, so what it rules out is out of reach.  It falls short by d^3 / 6 R^2 at a distance d.
 */
#include <stdlib.h>
#include <string.h>

#include "engine/tree/voronoi.h"
#include "engine/tree/voronoi_build.h"

/*
 * The most by which each number is changed, as a share of the widest radius.  Each
 * radius grows by twice this besides, to hold the true disk.
 */
#define PERTURBATION 0x1p-30

/* More than the error of a point in the frame, as a share of its distance from the origin. */
#define FRAME_ERROR 0x1p-48

/* The common point must lie within this share of each radius from its centre. */
#define MAX_ECCENTRICITY 0.999

/* Some growths, for which it is not known which arcs are left. */
typedef struct Doubt
{
	double low;
	double high;
} Doubt;

/* It is followed by three arrays: the circles, the ends and the doubts. */
typedef struct Voronoi
{
	double origin[MAX_AXES];
	double tangents[2][MAX_AXES];
	double scale; /* from flat space to the frame; a power of two */
	uint32_t arcs;
	uint32_t leaves; /* a power of two, more than that */
	uint32_t doubts;
} Voronoi;

/* The first arc never vanishes, and comes again after the last. */
static inline Circle *
circles_of(const Voronoi *voronoi)
{
	return (Circle *) (voronoi + 1);
}

/* A complete binary tree from place 1, with the latest end of the arcs below each node. */
static inline double *
ends_of(const Voronoi *voronoi)
{
	return (double *) (circles_of(voronoi) + voronoi->arcs + 1);
}

/* In order, and apart. */
static inline Doubt *
doubts_of(const Voronoi *voronoi)
{
	return (Doubt *) (ends_of(voronoi) + 2 * (size_t) voronoi->leaves);
}

static size_t
size_of(const Voronoi *voronoi)
{
	return sizeof(Voronoi) + (voronoi->arcs + (size_t) 1) * sizeof(Circle) +
		   2 * (size_t) voronoi->leaves * sizeof(double) +
		   voronoi->doubts * sizeof(Doubt);
}

static double
perturb(DcEngine *e, double value)
{
	return floor(value * CIRCLE_STEPS +
				 engine_random(e, (uint32_t) (PERTURBATION * CIRCLE_STEPS))) /
		   CIRCLE_STEPS;
}

/* A site in the frame.  Its radius makes up for the error of its centre. */
static Circle
in_frame(const Geometry *g, const Voronoi *voronoi, const Site *site)
{
	Circle circle = {0, 0, reach(g, site->radius) * voronoi->scale};

	for (int axis = 0; axis < g->axes; axis++)
	{
		double offset = (site->at[axis] - voronoi->origin[axis]) * voronoi->scale;

		circle.x += offset * voronoi->tangents[0][axis];
		circle.y += offset * voronoi->tangents[1][axis];
		circle.radius += fabs(offset) * FRAME_ERROR;
	}
	return circle;
}

static void
choose_frame(const Geometry *g, Voronoi *voronoi, const Site *sites, uint32_t count)
{
	Box centres = empty_box();
	double widest = 0;

	for (uint32_t i = 0; i < count; i++)
	{
		Box centre = point_box(sites[i].at);

		box_include(&centres, &centre);
		widest = greater(widest, sites[i].radius);
	}
	for (int axis = 0; axis < MAX_AXES; axis++)
		voronoi->origin[axis] = (centres.low[axis] + centres.high[axis]) / 2;
	site_tangents(g, &sites[0], voronoi->tangents);
	voronoi->scale = ldexp(1, -ilogb(reach(g, widest)));
}

/* Writes the sites' circles, perturbed and enlarged.  Returns false if they do not suit. */
static bool
enter_frame(DcEngine *e, const Voronoi *voronoi, const Site *sites, uint32_t count,
			Circle *circles)
{
	for (uint32_t i = 0; i < count; i++)
	{
		Circle *circle = &circles[i];

		*circle = in_frame(&e->geometry, voronoi, &sites[i]);
		circle->x = perturb(e, circle->x);
		circle->y = perturb(e, circle->y);
		circle->radius = perturb(e, circle->radius + 2 * PERTURBATION);
		if (hypot(circle->x, circle->y) >= MAX_ECCENTRICITY * circle->radius)
			return false;
	}
	return true;
}

static int
compare_doubts(const void *a, const void *b)
{
	return (((const Doubt *) a)->low > ((const Doubt *) b)->low) -
		   (((const Doubt *) a)->low < ((const Doubt *) b)->low);
}

/* Returns how many there are, once those that overlap are joined. */
static uint32_t
list_doubts(const VoronoiCell *cells, uint32_t count, Doubt *doubts)
{
	uint32_t listed = 0;
	uint32_t kept = 0;

	for (uint32_t i = 0; i < count; i++)
	{
		Interval end = interval_rounded(cells[i].end.middle, cells[i].end.error);

		if (end.middle != INFINITY)
			doubts[listed++] = (Doubt){end.middle - end.error, end.middle + end.error};
	}
	qsort(doubts, listed, sizeof(Doubt), compare_doubts);
	for (uint32_t i = 0; i < listed; i++)
	{
		if (kept > 0 && doubts[i].low <= doubts[kept - 1].high)
			doubts[kept - 1].high = greater(doubts[kept - 1].high, doubts[i].high);
		else
			doubts[kept++] = doubts[i];
	}
	return kept;
}

static Ref
store(DcEngine *e, Voronoi header, const VoronoiCell *cells)
{
	Doubt *doubts = scratch_alloc(e, header.arcs * sizeof(Doubt));
	uint32_t first = 0;

	header.leaves = 1U << bit_length(header.arcs);
	header.doubts = list_doubts(cells, header.arcs, doubts);

	Ref ref = arena_alloc_zero(e, size_of(&header));
	Voronoi *voronoi = arena_at(e, ref);

	*voronoi = header;

	double *ends = ends_of(voronoi);

	while (cells[first].end.middle != INFINITY)
		first++;
	for (uint32_t i = 0; i <= header.arcs; i++)
	{
		circles_of(voronoi)[i] = cells[(first + i) % header.arcs].circle;
		ends[header.leaves + i] = cells[(first + i) % header.arcs].end.middle;
	}
	for (size_t node = header.leaves - 1; node > 0; node--)
		ends[node] = greater(ends[2 * node], ends[2 * node + 1]);
	memcpy(doubts_of(voronoi), doubts, header.doubts * sizeof(Doubt));
	scratch_free(e, doubts);
	return ref;
}

Ref
voronoi_create(DcEngine *e, const Site *sites, uint32_t count)
{
	Circle *circles = scratch_alloc(e, count * sizeof(Circle));
	VoronoiCell *cells = scratch_alloc(e, 2 * (size_t) count * sizeof(VoronoiCell));
	Voronoi header = {0};

	ASSERT(count > 0);
	choose_frame(&e->geometry, &header, sites, count);
	if (enter_frame(e, &header, sites, count, circles))
		header.arcs = voronoi_find_cells(e, circles, count, cells);

	Ref ref = header.arcs > 0 ? store(e, header, cells) : 0;

	scratch_free(e, cells);
	scratch_free(e, circles);
	return ref;
}

void
voronoi_drop(DcEngine *e, Ref *ref)
{
	if (*ref != 0)
		arena_free(e, *ref, size_of(arena_at(e, *ref)));
	*ref = 0;
}

/* The least growth, from this one up, at which it is known which arcs are left. */
static double
beyond_doubt(const Voronoi *voronoi, double growth)
{
	const Doubt *doubts = doubts_of(voronoi);
	uint32_t low = 0;

	for (uint32_t high = voronoi->doubts; low < high;)
	{
		uint32_t middle = low + (high - low) / 2;

		if (doubts[middle].low <= growth)
			low = middle + 1;
		else
			high = middle;
	}
	return low > 0 ? greater(growth, doubts[low - 1].high) : growth;
}

/* The first arc, from this one on, that is left at some finite growth. */
static uint32_t
next_left(const Voronoi *voronoi, uint32_t arc, double growth)
{
	const double *ends = ends_of(voronoi);
	size_t node = (size_t) voronoi->leaves + arc;

	while (ends[node] <= growth)
		node = (node + 1) >> __builtin_ctzll(node + 1);
	while (node < voronoi->leaves)
		node = 2 * node + (ends[2 * node] <= growth);
	return (uint32_t) (node - voronoi->leaves);
}

/* The angle at which an arc that is left ends. */
static Interval
corner_after(const DcEngine *e, const Voronoi *voronoi, uint32_t arc, double growth)
{
	e->counts->bounds += 8;
	return circles_corner(&circles_of(voronoi)[arc],
						  &circles_of(voronoi)[next_left(voronoi, arc + 1, growth)],
						  growth);
}

/* Whether one angle comes before another, going counterclockwise from a third. */
static bool
comes_first(Interval start, Interval a, Interval b, bool *doubt)
{
	bool a_wraps = is_less(a, start, doubt);
	bool b_wraps = is_less(b, start, doubt);

	return a_wraps == b_wraps ? is_less(a, b, doubt) : b_wraps;
}

/* The arc of the grown outline that lies at an angle. */
static uint32_t
find_facing(const DcEngine *e, const Voronoi *voronoi, double growth, Interval angle,
			bool *doubt)
{
	Interval start = corner_after(e, voronoi, 0, growth);
	uint32_t low = 1;

	for (uint32_t high = voronoi->arcs; low < high;)
	{
		uint32_t middle = low + (high - low) / 2;
		uint32_t arc = next_left(voronoi, middle, growth);

		if (arc >= high ||
			comes_first(start, angle, corner_after(e, voronoi, arc, growth), doubt))
			high = middle;
		else
			low = arc + 1;
	}
	return next_left(voronoi, low, growth);
}

bool
voronoi_rules_out(const DcEngine *e, Ref ref, const Site *site)
{
	const Voronoi *voronoi = arena_at(e, ref);
	Circle asker = in_frame(&e->geometry, voronoi, site);
	double growth = beyond_doubt(voronoi, asker.radius);
	bool doubt = false;
	uint32_t arc = 0;

	if (growth == INFINITY)
		return false;
	if (voronoi->arcs > 1)
		arc = find_facing(e, voronoi, growth, interval_exact_angle(asker.x, asker.y),
						  &doubt);
	return !doubt &&
		   circle_excludes(&circles_of(voronoi)[arc], growth, asker.x, asker.y);
}
