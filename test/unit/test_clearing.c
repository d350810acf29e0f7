/*
 * test_clearing.c
 *	  The bounds that let a search pass sites by, against the distances themselves.
 */
#include <math.h>

#include "engine/geometry/clearing.h"
#include "scenario.h"
#include "tap.h"

#define SITES 20
#define ROUNDS 20000

static Site
site_near(const Geometry *g, Dice *dice, double x, double y, double side, double radius)
{
	x += side * (dice_unit(dice) - 0.5);
	return site_from_disk(g, 0,
						  (DcDisk){x, y + side * (dice_unit(dice) - 0.5), radius, 0});
}

static double
chord(const Site *a, const Site *b)
{
	return hypot(hypot(a->at[0] - b->at[0], a->at[1] - b->at[1]), a->at[2] - b->at[2]);
}

/* A shifted clearing must never reach a site, and a short shift must lose little. */
static void
test_shifts(double origin, double unit)
{
	Dice dice = {.state = 1};
	bool sound = true;
	bool tight = true;
	Geometry g;

	geometry_init(&g, &plane);
	for (int round = 0; round < ROUNDS; round++)
	{
		double side = unit * pow(10, 1 - 6 * dice_unit(&dice));
		double move = unit * pow(10, 1 - 9 * dice_unit(&dice));
		Site anchor = site_near(&g, &dice, origin, -origin, 4 * unit, 0);
		Site moved = site_near(&g, &dice, anchor.at[0], anchor.at[1], move, 0);
		Clearing clearing = {{anchor.at[0], anchor.at[1], 0}, INFINITY};
		Box centres = empty_box();
		double truth = INFINITY;

		for (int i = 0; i < SITES; i++)
		{
			Site site = site_near(&g, &dice, origin, -origin, side,
								  unit + side * dice_unit(&dice));
			Box centre = point_box(site.at);

			box_include(&centres, &centre);
			clearing_exclude(&g, &clearing, &site);
			truth = fmin(truth, chord(&site, &moved) - site.radius);
		}

		double bound = clearing_shift(&g, &clearing, &centres, moved.at);

		sound &= bound <= truth;
		tight &=
			truth - bound <= 2 * chord(&anchor, &moved) + 1e-9 * unit + 4 * g.slack;
	}
	tap_ok(sound && tight, "clearings at %g, in units of %g", origin, unit);
}

static void
test_chords(const char *name, DcMetric metric)
{
	Dice dice = {.state = 2};
	bool sound = true;
	Geometry g;

	geometry_init(&g, &metric);
	for (int round = 0; round < ROUNDS; round++)
	{
		Site a = site_near(&g, &dice, 0, 0, 180, 0);
		double far = 360 * pow(10, -6 * pow(dice_unit(&dice), 4));
		Site b = site_from_disk(
			&g, 0,
			(DcDisk){a.longitude + far * (dice_unit(&dice) - 0.5),
					 fmax(-90, fmin(90, a.latitude + far * (dice_unit(&dice) - 0.5))),
					 0, 0});
		double distance = globe_distance(&g, &a, &b);

		sound &= chord(&a, &b) <= chord_beyond(&g, distance) + g.slack &&
				 chord_within(&g, distance) <= chord(&a, &b) + g.slack;
	}
	tap_ok(sound, "every chord of %s is between its bounds", name);
}

int
main(void)
{
	REQUIRE(dc_load_proj() == NULL);
	test_shifts(0, 1);
	test_shifts(1e6, 1);
	test_shifts(9e14, 1000);
	test_shifts(0, 0x1p-395);
	test_shifts(0, 0x1p-520);
	test_chords("the Earth", earth);
	test_chords("the Moon", moon);
	test_chords(
		"Saturn",
		(DcMetric){.geodesic = true, .semi_major = 60268000, .semi_minor = 54364000});
	return tap_done();
}
