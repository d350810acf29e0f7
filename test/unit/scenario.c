/*
 * scenario.c
 *	  Random changes made to an engine and to the oracle alike.
 */
#include "scenario.h"

#include <math.h>
#include <stdlib.h>

#include "engine/store/state.h"
#include "explain.h"
#include "tap.h"

#define SPARED_TRIES 64

const DcMetric plane = {.geodesic = false};
const DcMetric earth = {
	.geodesic = true, .semi_major = 6378137, .semi_minor = 6356752.314245179};
const DcMetric moon = {.geodesic = true, .semi_major = 1737400, .semi_minor = 1737400};

static uint32_t
random_row(const Scenario *scenario, bool present)
{
	return model_pick(scenario->model, dice_below(scenario->dice, MODEL_ROWS), present);
}

static uint32_t
widest_row(const Model *model)
{
	uint32_t widest = 0;

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		if (model->present[row] &&
			(!model->present[widest] ||
			 model->disk[row].radius > model->disk[widest].radius))
			widest = row;
	return widest;
}

static DcChange
add(Scenario *scenario, uint32_t row)
{
	Dice *dice = scenario->dice;
	DcDisk disk = random_disk(dice, scenario->model, scenario->shape, scenario->frame);

	/* Most rows share a group, so that it grows a real tree. */
	model_add(scenario->model, row, disk,
			  dice_below(dice, 4) > 0 ? 0 : dice_below(dice, MODEL_GROUPS));
	return (DcChange){model_row(scenario->model, row), true};
}

static DcChange
take(Scenario *scenario, uint32_t row)
{
	model_remove(scenario->model, row);
	return (DcChange){model_row(scenario->model, row), false};
}

Scenario *
scenario_create(Dice *dice, DcOptions options, Shape shape, uint32_t rows)
{
	Scenario *scenario = malloc(sizeof(Scenario));

	REQUIRE(scenario != NULL);
	scenario->dice = dice;
	scenario->changed_count = 0;
	scenario->promise_broken = false;
	scenario->model = model_create(options);
	scenario->shape = shape;
	scenario->frame = random_frame(dice, &options.metric);
	scenario->goal = MODEL_ROWS * 3 / 4;
	while (scenario->model->count < rows)
		add(scenario, random_row(scenario, false));
	return scenario;
}

void
scenario_destroy(Scenario *scenario)
{
	model_destroy(scenario->model);
	free(scenario);
}

/* The next row to remove: the widest, the least or any, by style. */
static uint32_t
victim(const Scenario *scenario, uint32_t style)
{
	if (style < 3)
		return widest_row(scenario->model);
	return style < 5 ? model_pick(scenario->model, 0, true)
					 : random_row(scenario, true);
}

static size_t
change_freely(Scenario *scenario, uint32_t operations, uint32_t style)
{
	static const uint32_t goals[] = {0, 100, 700, 1300, 1300, MODEL_ROWS - 1};
	Dice *dice = scenario->dice;
	const Model *model = scenario->model;
	size_t count = 0;

	if (style == 0)
		scenario->goal = goals[dice_choose(dice, 6)];
	for (uint32_t i = 0; i < operations; i++)
	{
		bool growing = model->count < scenario->goal;

		if (model->count == 0 || (growing && dice_below(dice, 3) > 0))
		{
			scenario->batch[count++] = add(scenario, random_row(scenario, false));
			continue;
		}

		uint32_t row = victim(scenario, style);

		scenario->batch[count++] = take(scenario, row);
		if (growing || dice_below(dice, 3) == 0)
			scenario->batch[count++] = add(scenario, row);
	}
	return count;
}

/* Moves rows a little, each change beside the other of its row, as updates leave them. */
static size_t
take_steps(Scenario *scenario, uint32_t operations)
{
	Dice *dice = scenario->dice;
	Model *model = scenario->model;
	size_t count = 0;

	for (uint32_t i = 0; i < operations; i++)
	{
		uint32_t row = i % 16 == 15 ? widest_row(model) : random_row(scenario, true);
		DcDisk disk = model->disk[row];
		double unit = ldexp(disk.radius / (model->options.metric.geodesic ? 111000 : 1),
							-(int) dice_below(dice, 6));
		bool backward = dice_below(dice, 4) == 0;

		disk.x += unit * ((int) dice_below(dice, 5) - 2);
		disk.y += unit * ((int) dice_below(dice, 5) - 2);
		disk.time ^= dice_below(dice, model->options.metric.timed ? 4 : 1);
		if (dc_disk_fault(&model->options.metric, &disk) != DC_DISK_OK)
			continue;
		scenario->batch[count + backward] = take(scenario, row);
		model_add(model, row, disk, model->group[row]);
		scenario->batch[count + !backward] = (DcChange){model_row(model, row), true};
		count += 2;
	}
	return count;
}

/* Takes back one of the latest changes, not always the very last. */
static DcChange
take_back(Scenario *scenario)
{
	Model *model = scenario->model;
	uint32_t recent = scenario->changed_count < 20 ? scenario->changed_count : 20;
	uint32_t *place = &scenario->changed[scenario->changed_count - 1 -
										 dice_below(scenario->dice, recent)];
	uint32_t row = *place;

	*place = scenario->changed[--scenario->changed_count];
	if (model->present[row])
		return take(scenario, row);
	model_add(model, row, model->disk[row], model->group[row]);
	return (DcChange){model_row(model, row), true};
}

static size_t
keep_promise(Scenario *scenario, uint32_t operations, uint32_t style)
{
	const Model *model = scenario->model;
	bool adding = model->options.strategy == DC_INCREMENTAL;
	bool forward = style < 10 && model->count != (adding ? MODEL_ROWS - 1 : 0);
	size_t count = 0;

	while (count < operations && !forward && scenario->changed_count > 0)
		scenario->batch[count++] = take_back(scenario);
	while (count < operations && forward &&
		   model->count != (adding ? MODEL_ROWS - 1 : 0))
	{
		uint32_t row = adding ? random_row(scenario, false) : victim(scenario, style);

		scenario->batch[count++] = adding ? add(scenario, row) : take(scenario, row);
		scenario->changed[scenario->changed_count++] = row;
	}
	return count;
}

size_t
scenario_step(Scenario *scenario)
{
	static const uint32_t sizes[] = {1, 1, 2, 5, 20, 60, 200, MAX_BATCH / 2};
	Dice *dice = scenario->dice;
	uint32_t operations = sizes[dice_choose(dice, 8)];
	uint32_t style = dice_choose(dice, 16);
	bool freely =
		scenario->model->options.strategy == DC_DYNAMIC || scenario->promise_broken;

	if (freely && style >= 12 && scenario->model->count > 0)
		return take_steps(scenario, operations);

	size_t count = freely ? change_freely(scenario, operations, style)
						  : keep_promise(scenario, operations, style);

	for (size_t i = count; i > 1; i--)
	{
		size_t j = dice_below(dice, (uint32_t) i);
		DcChange swapped = scenario->batch[i - 1];

		scenario->batch[i - 1] = scenario->batch[j];
		scenario->batch[j] = swapped;
	}
	return count;
}

/* Now and then goes on with a copy, other instructions or, if mixing, another shape. */
static DcEngine *
vary(Scenario *scenario, TestHost *host, DcEngine *engine, bool mixing)
{
	uint32_t choice = dice_choose(scenario->dice, 32);
	DcEngine *copy;

	if (choice == 0)
	{
		REQUIRE(dc_copy(engine, &host->host, &copy) == DC_OK);
		dc_destroy(engine);
		return copy;
	}
	if (choice == 1 && engine->vectors != VECTORS_NONE)
		engine->vectors--;
	if (choice >= 28 && mixing)
		scenario->shape = (Shape) dice_choose(scenario->dice, SHAPE_COUNT);
	if (choice == 27 && mixing)
		scenario->frame =
			random_frame(scenario->dice, &scenario->model->options.metric);
	return engine;
}

/* The rows whose components a batch is said to spare, each with that one's id and size. */
typedef struct Spared
{
	uint32_t count;
	struct
	{
		uint32_t row;
		uint32_t id;
		uint64_t size;
	} rows[SPARED_TRIES];
} Spared;

static Spared
find_spared(const Scenario *scenario, DcEngine *engine, size_t count)
{
	const Model *model = scenario->model;
	Spared found = {0};

	for (uint32_t i = 0; i < SPARED_TRIES && count <= 40; i++)
	{
		uint32_t row = dice_below(scenario->dice, MODEL_ROWS);
		DcKey key = model_row(model, row).key;
		DcComponent component;
		bool spared;

		REQUIRE(dc_would_spare(engine, scenario->batch, count, key, NULL, &spared) ==
				DC_OK);
		if (!spared)
			continue;
		REQUIRE(dc_find_component(engine, key, &component) == DC_OK);
		found.rows[found.count].row = row;
		found.rows[found.count].id = model_number(model, component.id);
		found.rows[found.count++].size = component.size;
	}
	return found;
}

static bool
is_still_so(const Scenario *scenario, DcEngine *engine, const Spared *spared)
{
	DcComponent component;

	for (uint32_t i = 0; i < spared->count; i++)
		if (dc_find_component(engine,
							  model_row(scenario->model, spared->rows[i].row).key,
							  &component) != DC_OK ||
			model_number(scenario->model, component.id) != spared->rows[i].id ||
			component.size != spared->rows[i].size)
			return false;
	return true;
}

static const char *
play_step(Scenario *scenario, TestHost *host, DcEngine *engine, uint32_t step)
{
	DcEngine *other;
	DcStats stats;

	/* Another view stands for another process, which must see the change. */
	REQUIRE(dc_open(&host->host, dc_handle(engine), &other) == DC_OK);

	size_t count = scenario_step(scenario);
	Spared spared = find_spared(scenario, engine, count);
	DcStatus status = dc_apply(step % 2 ? other : engine, scenario->batch, count);

	dc_close(other);
	if (status == DC_OK && !is_still_so(scenario, engine, &spared))
		return "a component that was to be spared";
	if (status != DC_OK || dc_get_stats(engine, &stats) != DC_OK)
		return "the status of a batch";
	if (!scenario->promise_broken &&
		stats.strategy != scenario->model->options.strategy)
		return "the strategy ended";

	const char *fault = model_compare(scenario->model, engine);

	return fault == NULL && step % 8 == 7 ? explain_compare(scenario, host, engine)
										  : fault;
}

DcOptions
scenario_add_rules(Dice *dice, DcOptions options, uint32_t rules)
{
	static const int64_t gaps[] = {0, 1, 7, 1024, 86400000000, INT64_C(1) << 56};
	static const uint32_t min_points[] = {2, 3, 4, 5, 8, 20, 140, 300};

	options.metric.timed = rules & 1;
	if (rules & 1)
		options.metric.max_gap = gaps[dice_choose(dice, 6)];
	if (rules & 2)
		options.min_points = min_points[dice_choose(dice, 8)];
	options.strategy = dc_usable_strategy(&options);
	return options;
}

const char *
scenario_play(Dice *dice, DcOptions options, Shape shape, uint32_t steps)
{
	static DcRow rows[MODEL_ROWS];
	uint32_t kind = dice_choose(dice, 64);

	options.byte_keys = (kind & 3) == 0;
	options.grouped = (kind & 12) == 0;
	options.overview = (kind & 28) == 0;

	uint32_t size = 500 * dice_choose(dice, 4);
	Scenario *scenario =
		scenario_create(dice, options, shape,
						options.strategy == DC_DECREMENTAL ? 2000 - size / 3 : size);
	TestHost host;

	test_host_init(&host);

	DcEngine *engine =
		build_engine(&host, options, rows, model_rows(scenario->model, rows));
	const char *fault = model_compare(scenario->model, engine);

	for (uint32_t step = 0; step < steps && fault == NULL; step++)
	{
		scenario->promise_broken = step + 3 >= steps;
		engine = vary(scenario, &host, engine, (kind & 48) == 0);
		fault = play_step(scenario, &host, engine, step);
	}
	dc_destroy(engine);
	scenario_destroy(scenario);
	return fault == NULL && host.blocks != 0 ? "a leak" : fault;
}
