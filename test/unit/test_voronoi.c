/*
 * test_voronoi.c
 *	  The additively weighted Voronoi diagram, alone and under the engine.
 */
#include <math.h>

#include "engine/tree/bvh.h"
#include "engine/tree/places.h"
#include "engine/tree/voronoi.h"
#include "scenario.h"
#include "tap.h"

#define TURN 6.283185307179586
#define MAX_DISKS 3000
#define TRIALS 60
#define QUERIES 200
#define GLOBE_DISKS 100
#define GLOBE_QUERIES 40

/* A site that is this much short of touching must be ruled out, as a share of the sizes. */
#define CLEAR_GAP 1e-7

static TestHost host;

typedef DcDisk (*Maker)(Dice *dice);

static DcDisk
scattered(Dice *dice)
{
	double x = dice_unit(dice) - 0.5;
	double y = dice_unit(dice) - 0.5;

	return (DcDisk){x, y, 1 + dice_unit(dice) / 2, 0};
}

/* With copies, and many that meet in one point. */
static DcDisk
on_lattice(Dice *dice)
{
	DcDisk disk = scattered(dice);

	return (DcDisk){round(4 * disk.x) / 4, round(4 * disk.y) / 4,
					round(8 * disk.radius) / 8, 0};
}

/* All touch one circle from inside. */
static DcDisk
rosette(Dice *dice)
{
	double angle = TURN * dice_unit(dice);
	double inset = dice_unit(dice) / 4;

	return (DcDisk){inset * cos(angle), inset * sin(angle), 1.4 - inset, 0};
}

/* All touch one circle from outside. */
static DcDisk
bay(Dice *dice)
{
	double angle = 0.5 * dice_unit(dice);
	double radius = 1 + dice_unit(dice) / 4;

	return (DcDisk){(1 + radius) * cos(angle), (1 + radius) * sin(angle), radius, 0};
}

/* Narrower ones just peep out of a wide one, which has an arc between each two. */
static DcDisk
peeping(Dice *dice)
{
	DcDisk disk = rosette(dice);

	disk.radius += pow(10, -2 - 8 * dice_unit(dice));
	return dice_below(dice, 8) == 0 ? (DcDisk){0, 0, 1.4, 0} : disk;
}

static DcDisk
in_line(Dice *dice)
{
	return (DcDisk){dice_unit(dice), 0, 1, 0};
}

static DcDisk
huddled(Dice *dice)
{
	DcDisk disk = scattered(dice);

	return (DcDisk){disk.x * 1e-9, disk.y * 1e-9, 1 + disk.radius * 1e-9, 0};
}

static double
least_gap(const Site *sites, uint32_t count, double x, double y)
{
	double gap = INFINITY;

	for (uint32_t i = 0; i < count; i++)
		gap =
			fmin(gap, hypot(sites[i].at[0] - x, sites[i].at[1] - y) - sites[i].radius);
	return gap;
}

typedef struct Score
{
	int built;
	int wrong; /* ruled out, and touches */
	int loose; /* not ruled out, and is clear */
	int touching;
} Score;

/* Each site is asked with the radius at which it just touches, a little less, and a little more. */
static void
ask_around(DcEngine *e, Dice *dice, Ref voronoi, const Site *sites, uint32_t count,
		   DcDisk frame, Score *score)
{
	for (int query = 0; query < QUERIES; query++)
	{
		double angle = TURN * dice_unit(dice);
		double distance = frame.radius * pow(10, query % 4 == 0 ? -9 * dice_unit(dice)
																: 2 * dice_unit(dice) *
																	  dice_unit(dice));
		double x = frame.x + distance * cos(angle);
		double y = frame.y + (query % 7 == 0 ? 0 : distance * sin(angle));
		double gap = least_gap(sites, count, x, y);
		double clear = CLEAR_GAP * (frame.radius + distance);
		double radii[] = {gap - clear, gap * dice_unit(dice) - clear, gap,
						  nextafter(gap, 0), gap + clear};

		for (size_t i = 0; i < sizeof(radii) / sizeof(radii[0]); i++)
		{
			Site site =
				site_from_disk(&e->geometry, 0, (DcDisk){x, y, fmax(radii[i], 0), 0});
			bool ruled_out = voronoi_rules_out(e, voronoi, &site);
			bool touches = false;

			for (uint32_t j = 0; j < count; j++)
				touches |= sites_touch(&e->geometry, &site, &sites[j]);
			score->wrong += ruled_out && touches;
			score->loose += !ruled_out && i < 2 && radii[i] >= 0;
			score->touching += touches;
		}
	}
}

static void
test_shape(Dice *dice, const char *name, Maker shape)
{
	DcEngine *e = build_engine(&host, (DcOptions){.metric = plane}, NULL, 0);
	static Site sites[MAX_DISKS];
	Score score = {0};

	for (int trial = 0; trial < TRIALS; trial++)
	{
		uint32_t count = (uint32_t) pow(MAX_DISKS, dice_unit(dice) * dice_unit(dice));
		double scale = trial % 3 > 0 ? 1 : pow(10, 8 - 100 * dice_unit(dice));
		DcDisk frame = {trial % 2 * 1000 * scale, 0, scale, 0};

		count = trial == 0 ? MAX_DISKS : count;
		for (uint32_t i = 0; i < count; i++)
		{
			DcDisk disk = shape(dice);

			sites[i] = site_from_disk(&e->geometry, i,
									  (DcDisk){frame.x + scale * disk.x, scale * disk.y,
											   scale * disk.radius, 0});
		}

		Ref voronoi = voronoi_create(e, sites, count);

		if (voronoi != 0)
			ask_around(e, dice, voronoi, sites, count, frame, &score);
		score.built += voronoi != 0;
		voronoi_drop(e, &voronoi);
	}
	tap_ok(score.wrong == 0 && score.touching > TRIALS * QUERIES,
		   "%s: no site that touches is ruled out", name);
	tap_ok(score.built == TRIALS && score.loose == 0,
		   "%s: every one that is clear is (%d built, %d loose)", name, score.built,
		   score.loose);
	dc_destroy(e);
}

/* The site at some metres east and north of a landmark, in its tangent plane, dropped to the globe. */
static Site
site_near(const Geometry *g, const Site *landmark, DcDisk disk, double scale)
{
	double tangents[2][MAX_AXES];
	double at[MAX_AXES];
	double squash = g->semi_minor / g->semi_major;

	site_tangents(g, landmark, tangents);
	for (int axis = 0; axis < MAX_AXES; axis++)
		at[axis] = landmark->at[axis] +
				   scale * (disk.x * tangents[0][axis] + disk.y * tangents[1][axis]);
	return site_from_disk(
		g, 0,
		(DcDisk){atan2(at[1], at[0]) * 360 / TURN,
				 atan2(at[2], hypot(at[0], at[1]) * squash * squash) * 360 / TURN,
				 scale * disk.radius, 0});
}

/* Asks about one place, with a radius that just touches, and with one that is clear. */
static void
ask_on_globe(DcEngine *e, Ref voronoi, const Site *sites, uint32_t count, Site site,
			 Score *score)
{
	const Geometry *g = &e->geometry;
	double gap = INFINITY;
	double far = 0;
	bool touches = false;

	for (uint32_t i = 0; i < count; i++)
	{
		double distance = globe_distance(g, &site, &sites[i]);

		gap = fmin(gap, distance - sites[i].radius);
		far = fmax(far, distance + sites[i].radius);
	}
	site.radius = fmax(gap, 0);
	for (uint32_t i = 0; i < count; i++)
		touches |= sites_touch(g, &site, &sites[i]);
	score->wrong += touches && voronoi_rules_out(e, voronoi, &site);
	score->touching += touches;

	site.radius = gap - far * (CLEAR_GAP + pow(far / g->curvature, 2)) - 4 * g->slack;
	score->loose += site.radius >= 0 && !voronoi_rules_out(e, voronoi, &site);
}

/* Anywhere, the poles included, and from metres to thousands of kilometres. */
static void
test_on_globe(Dice *dice, const char *name, Maker shape)
{
	DcEngine *e = build_engine(&host, (DcOptions){.metric = earth}, NULL, 0);
	const Geometry *g = &e->geometry;
	Site sites[GLOBE_DISKS];
	Score score = {0};

	for (int trial = 0; trial < TRIALS; trial++)
	{
		double longitude = trial % 7 == 0 ? 180 : 360 * dice_unit(dice);
		double latitude = trial % 5 == 0 ? 90 : 180 * dice_unit(dice) - 90;
		Site landmark = site_from_disk(g, 0, (DcDisk){longitude, latitude, 0, 0});
		double scale = pow(3e6, dice_unit(dice));

		for (uint32_t i = 0; i < GLOBE_DISKS; i++)
			sites[i] = site_near(g, &landmark, shape(dice), scale);

		Ref voronoi = voronoi_create(e, sites, GLOBE_DISKS);

		for (int query = 0; query < GLOBE_QUERIES && voronoi != 0; query++)
		{
			double angle = TURN * dice_unit(dice);
			double distance = pow(10, dice_unit(dice));
			DcDisk place = {distance * cos(angle), distance * sin(angle), 0, 0};

			ask_on_globe(e, voronoi, sites, GLOBE_DISKS,
						 site_near(g, &landmark, place, scale), &score);
		}
		score.built += voronoi != 0;
		voronoi_drop(e, &voronoi);
	}
	tap_ok(score.wrong == 0 && score.touching > TRIALS * GLOBE_QUERIES / 2,
		   "%s, on the globe: no site that touches is ruled out", name);
	tap_ok(score.built == TRIALS && score.loose == 0,
		   "%s, on the globe: every one that is clear is (%d built, %d loose)", name,
		   score.built, score.loose);
	dc_destroy(e);
}

static uint32_t
count_diagrams(const DcEngine *e, Key key)
{
	const Bvh *bvh = bvh_of(e, node_at(e, place_of(e, key).ref));
	uint32_t count = 0;

	for (uint32_t run = 1; bvh_glade(e, bvh, run) != NULL; run++)
		count += bvh_glade(e, bvh, run)->voronoi != 0;
	return count;
}

static void
change(DcEngine *engine, DcRow row, bool add)
{
	REQUIRE(dc_apply(engine, &(DcChange){row, add}, 1) == DC_OK);
}

static DcRow
in_rosette(Dice *dice, int64_t key, double excess)
{
	DcDisk disk = rosette(dice);

	return (DcRow){.key.integer = key,
				   .disk = {0.5 + disk.x, 0.5 + disk.y, disk.radius + excess, 0}};
}

/* Whether the engine is right about a disk that is this far out of the rosette's circle. */
static bool
visit_rosette(DcEngine *engine, Dice *dice, const DcRow *rows, double gap, int *touched)
{
	double angle = TURN * dice_unit(dice);
	DcRow visitor = {.key.integer = -1,
					 .disk = {0.5 + (2.5 + gap) * cos(angle),
							  0.5 + (2.5 + gap) * sin(angle), 1.1, 0}};
	bool touches = false;
	bool connected;

	for (int i = 0; i < MAX_DISKS && touched != NULL; i++)
	{
		double dx = rows[i].disk.x - visitor.disk.x;
		double dy = rows[i].disk.y - visitor.disk.y;

		touches |= sqrt(dx * dx + dy * dy) <= rows[i].disk.radius + visitor.disk.radius;
	}
	change(engine, visitor, true);
	REQUIRE(dc_are_connected(engine, visitor.key, rows[0].key, &connected) == DC_OK);
	change(engine, visitor, false);
	if (touches)
		++*touched;
	return connected == touches;
}

/* Goes on until the run that a newcomer would join has a diagram. */
static void
earn_diagrams(DcEngine *engine, Dice *dice, const DcRow *rows)
{
	const Bvh *bvh = bvh_of(engine, node_at(engine, place_of(engine, 0).ref));

	for (int i = 0;
		 bvh_glade(engine, bvh, 1) == NULL || bvh_glade(engine, bvh, 1)->voronoi == 0;
		 i++)
		REQUIRE(i < 200000 && visit_rosette(engine, dice, rows, 1e-4, NULL));
}

static void
test_under_engine(Dice *dice)
{
	static DcRow rows[MAX_DISKS];
	int touched = 0;
	int served = 0;
	bool right = true;
	DcMismatch mismatch;

	for (int i = 0; i < MAX_DISKS; i++)
		rows[i] = in_rosette(dice, i, 0);

	DcEngine *engine =
		build_engine(&host, (DcOptions){.metric = plane}, rows, MAX_DISKS);

	for (int round = 0; round < 4; round++)
	{
		earn_diagrams(engine, dice, rows);

		/* Newcomers that stick out go to other runs at first, and are then sorted in. */
		for (int step = 0; step < 1000; step++)
		{
			uint32_t i = dice_below(dice, MAX_DISKS);

			served += count_diagrams(engine, 0) > 0;
			right &= visit_rosette(engine, dice, rows, 2e-5 * (dice_unit(dice) - 0.1),
								   &touched);
			change(engine, rows[i], false);
			rows[i] = in_rosette(dice, i, 2e-5 * dice_unit(dice) * dice_unit(dice));
			change(engine, rows[i], true);
		}
	}
	tap_ok(served > 0, "queries from all sides earn diagrams (%d steps had one)",
		   served);
	tap_ok(right && touched > 400 && touched < 3600 &&
			   dc_audit(engine, rows, MAX_DISKS, &mismatch) == DC_OK,
		   "answers are right as sites come and go (%d touched)", touched);
	dc_destroy(engine);
}

int
main(void)
{
	Dice dice = {.state = 1};

	test_host_init(&host);
	test_shape(&dice, "scattered", scattered);
	test_shape(&dice, "on a lattice", on_lattice);
	test_shape(&dice, "a rosette", rosette);
	test_shape(&dice, "a bay", bay);
	test_shape(&dice, "peeping out", peeping);
	test_shape(&dice, "in a line", in_line);
	test_shape(&dice, "huddled", huddled);
	test_on_globe(&dice, "scattered", scattered);
	test_on_globe(&dice, "a rosette", rosette);
	test_on_globe(&dice, "a bay", bay);
	test_under_engine(&dice);
	tap_ok(host.blocks == 0, "nothing leaks");
	return tap_done();
}
