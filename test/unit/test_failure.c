/*
 * test_failure.c
 *	  Fails each allocation in turn, and each interrupt check, over an engine's life.
 *
 * Every call must then either succeed with right answers or report that failure, and
 * nothing may leak.
 */
#include <stdlib.h>

#include "scenario.h"
#include "tap.h"

#define BATCHES 6

/* An engine's life, recorded so that it can be played many times. */
typedef struct Life
{
	DcOptions options;
	DcRow first[MODEL_ROWS];
	size_t first_count;
	DcChange batch[BATCHES][MODEL_ROWS];
	size_t batch_count[BATCHES];
	DcRow last[MODEL_ROWS];
	size_t last_count;
	Scenario *scenario;
} Life;

static Life *
record(Dice *dice, DcOptions options, Shape shape)
{
	Life *life = malloc(sizeof(Life));

	REQUIRE(life != NULL);
	life->options = options;
	life->scenario = scenario_create(dice, options, shape, 900);

	Model *model = life->scenario->model;

	life->first_count = model_rows(model, life->first);
	for (int i = 0; i < BATCHES - 2; i++)
	{
		life->batch_count[i] = scenario_step(life->scenario);
		for (size_t j = 0; j < life->batch_count[i]; j++)
			life->batch[i][j] = life->scenario->batch[j];
	}

	/* Two reasons to rebuild: a disk past the horizon, and most rows gone. */
	uint32_t free_row = 0;
	size_t count = 0;

	while (model->present[free_row])
		free_row++;
	model_add(model, free_row, (DcDisk){0, 0, DC_MAX_MAGNITUDE, 0}, 0);
	life->batch[BATCHES - 2][0] = (DcChange){model_row(model, free_row), true};
	life->batch_count[BATCHES - 2] = 1;
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
	{
		if (!model->present[row] || row % 8 == 0)
			continue;
		life->batch[BATCHES - 1][count++] = (DcChange){model_row(model, row), false};
		model_remove(model, row);
	}
	life->batch_count[BATCHES - 1] = count;
	life->last_count = model_rows(model, life->last);
	return life;
}

/* With min_points, a row may be noise, and some questions are refused. */
static DcStatus
allowing(DcStatus allowed, DcStatus status)
{
	return status == allowed ? DC_OK : status;
}

static void
ignore_key(void *arg, DcKey key)
{
	(void) arg;
	(void) key;
}

static void
ignore_component(void *arg, DcComponent component)
{
	(void) arg;
	(void) component;
}

static void
ignore_critical(void *arg, DcKey key, uint64_t stranded)
{
	(void) stranded;
	ignore_key(arg, key);
}

static void
ignore_revealed(void *arg, size_t step, DcKey key)
{
	(void) step;
	ignore_key(arg, key);
}

static DcStatus
explain_everything(const Life *life, TestHost *host, DcEngine *engine, DcEngine *other)
{
	static DcKey keys[MODEL_ROWS];
	static DcDisk disks[MODEL_ROWS];
	static DcStep steps[MODEL_ROWS];
	static uint32_t labels[MODEL_ROWS];
	size_t count = life->last_count;
	DcKey drawn;

	for (size_t i = 0; i < count; i++)
	{
		keys[i] = life->last[i].key;
		disks[i] = life->last[i].disk;
	}

	DcStatus status =
		allowing(DC_UNSUPPORTED, dc_visit_critical(engine, ignore_critical, NULL));

	if (status == DC_OK)
		status = dc_visit_touching(engine, disks[0], ignore_component, NULL);
	if (status == DC_OK)
		status = dc_sample_touching(engine, disks[0], 0, &drawn);
	if (status == DC_OK)
		status = allowing(DC_NOT_FOUND,
						  dc_visit_path(engine, keys[0], keys[0], ignore_key, NULL));
	if (status == DC_OK)
		status = allowing(DC_UNSUPPORTED,
						  dc_simulate_removal(engine, keys, count / 2, steps));
	if (status == DC_OK)
		status = dc_visit_revealed(engine, other, keys, count, ignore_revealed, NULL);
	if (status == DC_OK)
		status = dc_label_disks(&host->host, &life->options.metric,
								life->options.min_points, disks, count, labels);
	return status;
}

/* Failed reads must leave the engine usable. */
/* A failure leaves the engine sound, so it can be tried again. */
static DcStatus
add_overview(DcEngine *engine)
{
	DcStatus status = dc_add_overview(engine);

	REQUIRE(status == DC_OK || dc_add_overview(engine) == DC_OK);
	return status;
}

static DcStatus
read_everything(const Life *life, TestHost *host, DcEngine *engine)
{
	DcEngine *view = NULL;
	DcEngine *copy = NULL;
	DcMismatch mismatch;
	DcStatus status = dc_open(&host->host, dc_handle(engine), &view);

	if (status == DC_OK)
		status = allowing(DC_NOT_FOUND,
						  dc_visit_members(view, life->last[0].key, ignore_key, NULL));
	if (status == DC_OK)
		status = dc_visit_components(view, ignore_component, NULL);
	if (status == DC_OK)
		status = dc_copy(view, &host->host, &copy);
	if (status == DC_OK)
		status = add_overview(copy);
	if (status == DC_OK)
		status = dc_audit(copy, life->last, life->last_count, &mismatch);
	if (status == DC_OK)
		status = explain_everything(life, host, view, copy);
	if (copy != NULL)
		dc_destroy(copy);
	if (view != NULL)
	{
		TestHost before = *host;

		host->failing_allocation = host->failing_poll = 0;
		REQUIRE(model_compare(life->scenario->model, view) == NULL);
		host->allocations = before.allocations;
		host->polls = before.polls;
		dc_close(view);
	}
	return status;
}

static DcStatus
live(const Life *life, TestHost *host)
{
	DcEngine *engine;
	DcStatus status = dc_create(&host->host, &life->options, &engine);
	DcComponent component;

	if (status != DC_OK)
		return status;
	status = dc_load(engine, life->first, life->first_count);
	if (status == DC_OK)
		status = dc_build(engine);
	for (int i = 0; i < BATCHES && status == DC_OK; i++)
		status = dc_apply(engine, life->batch[i], life->batch_count[i]);
	if (status == DC_OK)
		status = read_everything(life, host, engine);
	else
		REQUIRE(dc_find_component(engine, life->last[0].key, &component) == DC_BROKEN);
	dc_destroy(engine);
	return status;
}

static void
fail_each(const Life *life, const char *name)
{
	TestHost clean;
	TestHost host;
	bool right = true;
	long reported = 0;

	test_host_init(&clean);
	REQUIRE(live(life, &clean) == DC_OK && clean.blocks == 0);

	/* A rebuild that only saves memory may fail unreported. */
	for (long i = 1; i <= clean.allocations; i++)
	{
		test_host_init(&host);
		host.failing_allocation = i;

		DcStatus status = live(life, &host);

		reported += status == DC_NO_MEMORY;
		right &= (status == DC_NO_MEMORY || status == DC_OK) && host.blocks == 0;
	}
	tap_ok(right && reported > clean.allocations / 2,
		   "%s: each of %ld allocations fails", name, clean.allocations);

	right = clean.polls > 0;
	for (long i = 1; i <= clean.polls; i++)
	{
		test_host_init(&host);
		host.failing_poll = i;
		right &= live(life, &host) == DC_INTERRUPTED && host.blocks == 0;
	}
	tap_ok(right, "%s: each of %ld interrupt checks stops it", name, clean.polls);
}

int
main(void)
{
	const struct
	{
		DcOptions options;
		Shape shape;
	} cases[] = {
		{{.metric = plane}, SHAPE_WIDE},
		{{.metric = plane, .byte_keys = true, .grouped = true}, SHAPE_WIDE_CROWD},
		{{.metric = earth, .strategy = DC_INCREMENTAL}, SHAPE_THRESHOLD},
		{{.metric = plane, .strategy = DC_DECREMENTAL}, SHAPE_RIMS},
		{{.metric = {.timed = true, .max_gap = 100}, .grouped = true, .min_points = 3},
		 SHAPE_THRESHOLD}};

	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++)
	{
		Dice dice = {.state = i};
		Life *life = record(&dice, cases[i].options, cases[i].shape);

		fail_each(life, shape_names[cases[i].shape]);
		scenario_destroy(life->scenario);
		free(life);
	}
	return tap_done();
}
