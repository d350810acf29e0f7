/*
 * test_envelope.c
 *	  The lower envelope, alone and under the engine.
 */
#include <math.h>

#include "engine/tree/arcs.h"
#include "engine/tree/envelope.h"
#include "engine/tree/places.h"
#include "scenario.h"
#include "tap.h"

#define ARCS 300
#define CLIQUE_SITES 6000

static TestHost host;

static bool
holds(Arc arc, Arc point)
{
	int64_t out = (int64_t) point.out - arc.out;
	int64_t along = (int64_t) point.along - arc.along;
	int64_t radius = (int64_t) ARC_SCALE + 2;

	return out * out + along * along <= radius * radius;
}

/* Centres come from a lattice of this step, so that coarse ones tie often. */
static bool
arcs_match_brute_force(Dice *dice, int32_t step, int32_t spread)
{
	DcEngine *e = build_engine(&host, (DcOptions){.metric = plane}, NULL, 0);
	uint32_t places = (uint32_t) (spread / step);
	Arc arcs[ARCS];
	bool present[ARCS] = {false};
	Ref root = 0;
	bool right = true;

	for (int round = 0; round < 5000; round++)
	{
		uint32_t i = dice_below(dice, ARCS);

		if (present[i])
			arcs_remove(e, &root, arcs[i]);
		else
		{
			arcs[i].key = (Key) dice_bits(dice);
			arcs[i].out = step * (int32_t) dice_below(dice, places);
			arcs[i].along = step * (int32_t) dice_below(dice, places);
			arcs_insert(e, &root, arcs[i]);
		}
		present[i] = !present[i];

		/* Within a few steps of that circle, all the way round to its ends. */
		double angle = acos(-1) * (dice_unit(dice) - 0.5);
		double distance = ARC_SCALE + 4 * dice_unit(dice);
		Arc point = {0, arcs[i].out + (int32_t) (distance * cos(angle)),
					 arcs[i].along + (int32_t) (distance * sin(angle))};
		bool inside = false;
		Key key;

		point.out = point.out > spread ? point.out : spread;
		for (int j = 0; j < ARCS; j++)
			inside |= present[j] && holds(arcs[j], point);
		right &= root == 0 || arcs_find_over(e, root, point, &key) == inside;
	}
	dc_destroy(e);
	return right;
}

static bool
has_envelope(const DcEngine *e, int64_t key)
{
	return node_at(e, place_of(e, key).ref)->envelopes != 0;
}

/* Clearings serve this arc well, so the envelope has to be told of slow searches. */
static void
claim_slowness(DcEngine *e, DcRow mover)
{
	Site site = site_from_disk(&e->geometry, 0, mover.disk);

	envelope_note_slow_search(e, node_at(e, place_of(e, 0).ref), &site, UINT32_MAX / 2);
}

static DcRow
on_arc(Dice *dice, int64_t key, double turn)
{
	double angle = turn + 0.1 + 0.3 * dice_unit(dice);
	double distance = 2 + 1e-6 * dice_unit(dice);

	return (DcRow){.key.integer = key,
				   .disk = {distance * cos(angle), distance * sin(angle), 1, 0}};
}

static void
change(DcEngine *engine, DcRow row, bool add)
{
	REQUIRE(dc_apply(engine, &(DcChange){row, add}, 1) == DC_OK);
}

/* One disk moves about the centre of an arc of others, which also come and go. */
static void
test_under_engine(Dice *dice, int quarter)
{
	static DcRow rows[CLIQUE_SITES];
	double turn = quarter * acos(0);
	int touched = 0;
	bool right = true;

	for (int i = 0; i < CLIQUE_SITES; i++)
		rows[i] = on_arc(dice, i, turn);

	DcEngine *engine =
		build_engine(&host, (DcOptions){.metric = plane}, rows, CLIQUE_SITES);

	for (int round = 0; round < 1500; round++)
	{
		double scale = pow(10, -8 - 3 * dice_unit(dice));
		DcRow mover = {.key.integer = -1,
					   .disk = {scale * (dice_unit(dice) - 0.5),
								scale * (dice_unit(dice) - 0.5), 1, 0}};
		uint32_t i = dice_below(dice, CLIQUE_SITES);
		bool touches = false;
		bool connected;

		change(engine, rows[i], false);
		rows[i] = on_arc(dice, i, turn);
		change(engine, rows[i], true);
		claim_slowness(engine, mover);
		change(engine, mover, true);
		for (int j = 0; j < CLIQUE_SITES; j++)
		{
			double dx = rows[j].disk.x - mover.disk.x;
			double dy = rows[j].disk.y - mover.disk.y;

			touches |= sqrt(dx * dx + dy * dy) <= 2;
		}
		right &=
			dc_are_connected(engine, mover.key, rows[0].key, &connected) == DC_OK &&
			connected == touches;
		touched += touches;
		change(engine, mover, false);
	}
	tap_ok(right && touched > 0 && touched < 1500 && has_envelope(engine, 0),
		   "side %d: an envelope is built, and near ties fall right", quarter);

	for (int i = 1; i < CLIQUE_SITES / 2; i++)
	{
		change(engine, rows[i], false);
		change(engine, rows[i], true);
	}
	tap_ok(!has_envelope(engine, 0), "side %d: updates with no queries end it",
		   quarter);
	claim_slowness(engine, (DcRow){.disk.radius = 1});
	REQUIRE(has_envelope(engine, 0));
	rows[0].key.integer = -2;
	rows[0].disk.radius = 1.01;
	change(engine, rows[0], true);
	tap_ok(!has_envelope(engine, 0), "side %d: another radius ends it", quarter);
	dc_destroy(engine);
}

int
main(void)
{
	Dice dice = {.state = 1};

	test_host_init(&host);
	tap_ok(arcs_match_brute_force(&dice, 1, ARC_SCALE / 2), "scattered circles");
	tap_ok(arcs_match_brute_force(&dice, ARC_SCALE / 16, ARC_SCALE / 2),
		   "circles in rows, with copies");
	tap_ok(arcs_match_brute_force(&dice, 1, 8), "circles a few steps apart");
	for (int quarter = 0; quarter < 4; quarter++)
		test_under_engine(&dice, quarter);
	tap_ok(host.blocks == 0, "nothing leaks");
	return tap_done();
}
