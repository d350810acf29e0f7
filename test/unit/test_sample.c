/*
 * test_sample.c
 *	  A chi-squared test that sampling is uniform, on every kind of subset.
 *
 * The seeds are fixed, so the test cannot fail by chance from one run to the next.
 */
#include <math.h>

#include "scenario.h"
#include "tap.h"

#define DRAWS_PER_ROW 60

#define RING 20000
#define RING_STEP 1000

static double
misfit(uint32_t drawn)
{
	return pow((double) drawn - DRAWS_PER_ROW, 2) / DRAWS_PER_ROW;
}

/* The statistic's distance from its mean, in standard deviations. */
static double
standardize(double statistic, size_t rows)
{
	double freedom = (double) rows - 1;

	return (statistic - freedom) / sqrt(2 * freedom);
}

/* NaN if a row that does not touch is drawn. */
static double
deviation(const Model *model, DcEngine *engine, DcDisk disk)
{
	uint32_t drawn[MODEL_ROWS] = {0};
	uint32_t touching = 0;
	double sum = 0;
	DcKey key;

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		touching +=
			model->present[row] && model_disks_touch(model, disk, model->disk[row]);
	REQUIRE(touching > 1);
	for (uint64_t seed = 0; seed < (uint64_t) touching * DRAWS_PER_ROW; seed++)
	{
		REQUIRE(dc_sample_touching(engine, disk, seed, &key) == DC_OK);
		drawn[model_number(model, key)]++;
	}
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
	{
		if (model->present[row] && model_disks_touch(model, disk, model->disk[row]))
			sum += misfit(drawn[row]);
		else if (drawn[row] > 0)
			return NAN;
	}
	return standardize(sum, touching);
}

static void
test_shape(Shape shape, DcOptions options, DcDisk disk)
{
	static DcRow rows[MODEL_ROWS];
	Dice dice = {.state = shape};
	Scenario *scenario = scenario_create(&dice, options, shape, 0);
	Model *model = scenario->model;
	TestHost host;

	test_host_init(&host);
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		model_add(model, row, random_disk(&dice, model, shape, (Frame){0, 0, 1, 0, 0}),
				  row % MODEL_GROUPS);

	DcEngine *engine = build_engine(&host, options, rows, model_rows(model, rows));

	/* Leaves vacant slots in large cliques, and totals that are too high. */
	for (uint32_t row = 0; row < MODEL_ROWS; row += 3)
	{
		REQUIRE(dc_apply(engine, &(DcChange){model_row(model, row), false}, 1) ==
				DC_OK);
		model_remove(model, row);
	}

	double off = deviation(model, engine, disk);

	tap_ok(fabs(off) < 4, "%s: %.1f standard deviations from uniform",
		   shape_names[shape], off);
	dc_destroy(engine);
	scenario_destroy(scenario);
}

/* A few rows touch, among so many near misses that drawing by trial gives up. */
static void
test_near_misses(void)
{
	static DcRow rows[RING];
	uint32_t drawn[RING / RING_STEP] = {0};
	size_t touching = RING / RING_STEP;
	TestHost host;
	double sum = 0;
	DcKey key;

	test_host_init(&host);
	for (int i = 0; i < RING; i++)
	{
		double angle = 2 * acos(-1) * i / RING;
		double distance = 2 + (i % RING_STEP == 0 ? -1e-9 : 1e-9);

		rows[i] = (DcRow){.key.integer = i,
						  .disk = {distance * cos(angle), distance * sin(angle), 1, 0}};
	}

	DcEngine *engine = build_engine(&host, (DcOptions){.metric = plane}, rows, RING);

	for (uint64_t seed = 0; seed < touching * DRAWS_PER_ROW; seed++)
	{
		REQUIRE(dc_sample_touching(engine, (DcDisk){0, 0, 1, 0}, seed, &key) == DC_OK);
		REQUIRE(key.integer % RING_STEP == 0);
		drawn[key.integer / RING_STEP]++;
	}
	for (size_t i = 0; i < touching; i++)
		sum += misfit(drawn[i]);
	tap_ok(fabs(standardize(sum, touching)) < 4, "a ring of near misses");
	dc_destroy(engine);
}

int
main(void)
{
	test_near_misses();
	test_shape(SHAPE_THRESHOLD, (DcOptions){.metric = plane}, (DcDisk){3, 1, 15, 0});
	test_shape(SHAPE_HEAVY_TAIL, (DcOptions){.metric = plane, .grouped = true},
			   (DcDisk){0, 0, 60, 0});
	test_shape(SHAPE_CROWDS, (DcOptions){.metric = plane},
			   (DcDisk){1.25, 0.25, 0.04, 0});
	test_shape(SHAPE_WIDE_CROWD,
			   (DcOptions){.metric = plane, .strategy = DC_DECREMENTAL},
			   (DcDisk){51, 0, 1, 0});
	test_shape(SHAPE_ARC, (DcOptions){.metric = plane}, (DcDisk){0, 0, 1 + 1e-9, 0});
	return tap_done();
}
