/*
 * test_large.c
 *	  Tables too large for the oracle, checked by the audit.
 *
 * Only at this size does the cluster forest grow deep and wide.  The random tests
 * show that the audit agrees with the oracle.
 */
#include <math.h>
#include <stdlib.h>

#include "scenario.h"
#include "tap.h"

#define ROWS 40000
#define BATCH 250

typedef DcDisk (*Drawing)(Dice *dice);

static DcDisk
scatter(Dice *dice, double side, double radius)
{
	double x = side * dice_unit(dice);

	return (DcDisk){x, side * dice_unit(dice), radius, 0};
}

static DcDisk
at_threshold(Dice *dice)
{
	return scatter(dice, 1.669 * sqrt(ROWS), 1);
}

static DcDisk
heavy_tailed(Dice *dice)
{
	return scatter(dice, 8 * sqrt(ROWS), fmin(300, pow(1 - dice_unit(dice), -0.6)));
}

static DcDisk
crowded(Dice *dice)
{
	DcDisk disk = scatter(dice, 0.2, 0.9 + 0.002 * dice_unit(dice));

	return (DcDisk){disk.x + 2 * dice_below(dice, 4), disk.y, disk.radius, 0};
}

/* Long parallel chains with a few rungs, so that replacement edges lie far off. */
static DcDisk
threads(Dice *dice)
{
	return (DcDisk){600 * dice_unit(dice), 3.0 * dice_below(dice, 20),
					dice_below(dice, 400) == 0 ? 1.6 : 0.7, 0};
}

static bool
audited(DcEngine *engine, const DcRow *rows, size_t count)
{
	DcMismatch mismatch = {.what = "no fault"};
	bool right = dc_audit(engine, rows, count, &mismatch) == DC_OK;

	if (!right)
		tap_ok(false, "audit: %s", mismatch.what);
	return right;
}

static void
test_life(const char *name, Drawing draw, bool bulk)
{
	static DcRow rows[ROWS];
	static DcChange changes[2 * BATCH];
	Dice dice = {.state = bulk};
	TestHost host;
	bool right = true;

	test_host_init(&host);
	for (int i = 0; i < ROWS; i++)
		rows[i] = (DcRow){.key.integer = ROWS - i, .disk = draw(&dice)};

	DcEngine *engine =
		build_engine(&host, (DcOptions){.metric = plane}, rows, bulk ? ROWS : 0);

	for (int i = 0; i < ROWS && !bulk; i++)
		REQUIRE(dc_apply(engine, &(DcChange){rows[i], true}, 1) == DC_OK);
	for (int batch = 0; batch < ROWS / BATCH; batch++)
	{
		if (batch % 40 == 0)
			right &= audited(engine, rows, ROWS);
		for (size_t i = 0; i < BATCH; i++)
		{
			DcRow *moved = &rows[dice_below(&dice, ROWS)];

			changes[2 * i] = (DcChange){*moved, false};
			moved->disk = draw(&dice);
			changes[2 * i + 1] = (DcChange){*moved, true};
		}
		REQUIRE(dc_apply(engine, changes, (size_t) 2 * BATCH) == DC_OK);
	}

	size_t full = host.state_bytes;
	size_t count = ROWS;
	DcStats stats;

	while (count > ROWS / 20)
	{
		if (count % (ROWS / 4) == 0)
			right &= audited(engine, rows, count);
		REQUIRE(dc_apply(engine, &(DcChange){rows[--count], false}, 1) == DC_OK);
	}
	right &= audited(engine, rows, count);
	tap_ok(right, "%s, %s: right through churn and removal", name,
		   bulk ? "built at once" : "grown row by row");
	REQUIRE(dc_get_stats(engine, &stats) == DC_OK);
	tap_ok(stats.memory_bytes == host.state_bytes && host.state_bytes < full / 3,
		   "%s: gives memory back, and knows how much it has", name);
	dc_destroy(engine);
}

static DcStrategy
strategy_in_force(DcEngine *engine)
{
	DcStats stats;

	REQUIRE(dc_get_stats(engine, &stats) == DC_OK);
	return stats.strategy;
}

/* Goes five steps the strategy's way and one back, to the end; then too far back. */
static void
test_one_way(const char *name, Drawing draw, DcStrategy strategy)
{
	static DcRow rows[ROWS];
	bool adding = strategy == DC_INCREMENTAL;
	size_t count = adding ? ROWS / 10 : ROWS;
	Dice dice = {.state = strategy};
	TestHost host;
	bool right = true;

	test_host_init(&host);
	for (int i = 0; i < ROWS; i++)
		rows[i] = (DcRow){.key.integer = i * 7919 % ROWS, .disk = draw(&dice)};

	DcEngine *engine = build_engine(
		&host, (DcOptions){.metric = plane, .strategy = strategy}, rows, count);

	for (int step = 0; adding ? count < ROWS : count > ROWS / 3; step++)
	{
		bool add = adding == (step / 1000 % 6 < 5);

		REQUIRE(dc_apply(engine, &(DcChange){rows[add ? count++ : --count], add}, 1) ==
				DC_OK);
		if (step % 12000 == 5500)
			right &= audited(engine, rows, count);
	}
	tap_ok(right && strategy_in_force(engine) == strategy,
		   "%s, %s: right, and takes changes back", name,
		   adding ? "insert-only" : "delete-only");

	if (adding)
	{
		REQUIRE(dc_apply(engine, &(DcChange){rows[ROWS / 5], false}, 1) == DC_OK);
		rows[ROWS / 5] = rows[--count];
	}
	else
	{
		REQUIRE(dc_apply(engine, &(DcChange){rows[ROWS - 1], true}, 1) == DC_OK);
		rows[count++] = rows[ROWS - 1];
	}
	right = strategy_in_force(engine) == DC_DYNAMIC && audited(engine, rows, count);
	REQUIRE(dc_set_strategy(engine, strategy) == DC_OK);
	tap_ok(right && strategy_in_force(engine) == strategy &&
			   audited(engine, rows, count),
		   "%s: an older one turns it dynamic, until it is set again", name);
	dc_destroy(engine);
}

int
main(void)
{
	for (DcStrategy strategy = DC_INCREMENTAL; strategy <= DC_DECREMENTAL; strategy++)
	{
		test_one_way("heavy tail", heavy_tailed, strategy);
		test_one_way("crowds", crowded, strategy);
	}
	test_life("threshold", at_threshold, true);
	test_life("threshold", at_threshold, false);
	test_life("heavy tail", heavy_tailed, true);
	test_life("heavy tail", heavy_tailed, false);
	test_life("crowds", crowded, true);
	test_life("crowds", crowded, false);
	test_life("threads", threads, false);
	return tap_done();
}
