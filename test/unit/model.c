/*
 * model.c
 *	  The oracle: a table of rows that tests every pair.
 *
 * It borrows only the geodesic from the engine.  The SQL tests check that against
 * PostGIS.
 */
#include "model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/geometry/geometry.h"
#include "tap.h"

#define WORDS (MODEL_ROWS / 64)

/* Keys rise with the row's number, from negative integers or from empty text. */
#define KEY_STEP (INT64_MAX / MODEL_ROWS)

Model *
model_create(DcOptions options)
{
	Model *model = calloc(1, sizeof(Model));

	REQUIRE(model != NULL && dc_load_proj() == NULL);
	model->options = options;

	/* Some differ in their first four bytes, and some only later. */
	for (unsigned row = 1; row < MODEL_ROWS; row++)
		(void) snprintf(model->text[row], sizeof(model->text[row]), "%c..%02u/%04u",
						(char) (1 + row / 10), row / 10 % 100, row);
	return model;
}

void
model_destroy(Model *model)
{
	free(model);
}

uint32_t
model_pick(const Model *model, uint32_t row, bool present)
{
	while (model->present[row] != present)
		row = (row + 1) % MODEL_ROWS;
	return row;
}

double
model_distance(const Model *model, DcDisk a, DcDisk b)
{
	if (!model->options.metric.geodesic)
		return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));

	Geometry g;

	geometry_init(&g, &model->options.metric);
	return globe_distance(&g, &(Site){.longitude = a.x, .latitude = a.y},
						  &(Site){.longitude = b.x, .latitude = b.y});
}

bool
model_disks_touch(const Model *model, DcDisk a, DcDisk b)
{
	const DcMetric *metric = &model->options.metric;
	double sum = a.radius + b.radius;

	/* Geodesics are slow, and the haversine is within a few percent of them. */
	if (metric->geodesic)
	{
		double radian = acos(-1) / 180;
		double north = sin((a.y - b.y) * radian / 2);
		double east = sin((a.x - b.x) * radian / 2);
		double half =
			north * north + cos(a.y * radian) * cos(b.y * radian) * east * east;
		double rough = 2 * metric->semi_major * asin(sqrt(fmin(half, 1)));

		if (fabs(rough - sum) > 0.05 * rough + 1e-3)
			return rough < sum;
	}
	return model_distance(model, a, b) <= sum;
}

bool
model_times_touch(const Model *model, DcDisk a, DcDisk b)
{
	uint64_t apart = a.time > b.time ? (uint64_t) a.time - (uint64_t) b.time
									 : (uint64_t) b.time - (uint64_t) a.time;

	return !model->options.metric.timed ||
		   apart <= (uint64_t) model->options.metric.max_gap;
}

bool
model_is_core(const Model *model, uint32_t row)
{
	return model->degree[row] + 1 >= model->options.min_points;
}

static void
set_touch(Model *model, uint32_t a, uint32_t b, bool touch)
{
	model->touches[a][b / 64] &= ~(UINT64_C(1) << b % 64);
	model->touches[a][b / 64] |= (uint64_t) touch << b % 64;
}

void
model_add(Model *model, uint32_t row, DcDisk disk, uint32_t group)
{
	REQUIRE(!model->present[row]);
	model->disk[row] = disk;
	model->group[row] = model->options.grouped ? group : 0;
	for (uint32_t other = 0; other < MODEL_ROWS; other++)
	{
		bool touch = model->present[other] &&
					 model->group[other] == model->group[row] &&
					 model_times_touch(model, disk, model->disk[other]) &&
					 model_disks_touch(model, disk, model->disk[other]);

		set_touch(model, row, other, touch);
		set_touch(model, other, row, touch);
		model->degree[row] += touch;
		model->degree[other] += touch;
	}
	model->present[row] = true;
	model->count++;
}

void
model_remove(Model *model, uint32_t row)
{
	REQUIRE(model->present[row]);
	for (uint32_t other = 0; other < MODEL_ROWS; other++)
		model->degree[other] -= model_touch(model, row, other);
	model->degree[row] = 0;
	model->present[row] = false;
	model->count--;
}

DcRow
model_row(const Model *model, uint32_t row)
{
	/* Each group has two spellings, and the first two groups share a hash. */
	static const char *const names[MODEL_GROUPS][2] = {
		{"lte", "LTE"}, {"gsm", "Gsm"}, {"", ""}, {"a longer name", "A LONGER NAME"}};
	uint32_t group = model->group[row];
	const char *name = names[group][row % 2];
	DcRow result = {.disk = model->disk[row],
					.group = {{name, strlen(name)}, group < 2 ? 0 : group}};

	if (model->options.byte_keys)
		result.key.bytes = (DcBytes){model->text[row], strlen(model->text[row])};
	else
		result.key.integer = ((int64_t) row - MODEL_ROWS / 2) * KEY_STEP;
	return result;
}

size_t
model_rows(const Model *model, DcRow *rows)
{
	size_t count = 0;

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		if (model->present[row])
			rows[count++] = model_row(model, row);
	return count;
}

uint32_t
model_number(const Model *model, DcKey key)
{
	if (!model->options.byte_keys)
		return (uint32_t) (key.integer / KEY_STEP + MODEL_ROWS / 2);

	const char *text = key.bytes.data;
	uint32_t row = 0;

	for (size_t i = 6; i < key.bytes.length; i++)
		row = 10 * row + (uint32_t) (text[i] - '0');
	return row;
}

/* Gives the other rows the label of their smallest core, and each label its smallest row. */
static void
label_fringe(const Model *model, uint32_t *label)
{
	uint32_t smallest[MODEL_ROWS + 1];

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
	{
		uint32_t core = 0;

		if (!model->present[row] || model_is_core(model, row))
			continue;
		while (core < MODEL_ROWS &&
			   !(model_touch(model, row, core) && model_is_core(model, core)))
			core++;
		label[row] = core < MODEL_ROWS ? label[core] : MODEL_ROWS;
	}
	for (uint32_t row = MODEL_ROWS; row-- > 0;)
		if (model->present[row])
			smallest[label[row]] = row;
	smallest[MODEL_ROWS] = MODEL_ROWS;
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		if (model->present[row])
			label[row] = smallest[label[row]];
}

void
model_label(const Model *model, const bool *gone, uint32_t *label)
{
	uint64_t unseen[WORDS] = {0};
	uint32_t stack[MODEL_ROWS];

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		if (model->present[row] && (gone == NULL || !gone[row]) &&
			model_is_core(model, row))
			unseen[row / 64] |= UINT64_C(1) << row % 64;
	for (uint32_t first = 0; first < MODEL_ROWS; first++)
	{
		uint32_t height = 0;

		if ((unseen[first / 64] >> first % 64 & 1) == 0)
			continue;
		unseen[first / 64] &= ~(UINT64_C(1) << first % 64);
		stack[height++] = first;
		while (height > 0)
		{
			uint32_t row = stack[--height];

			label[row] = first;
			for (uint32_t word = 0; word < WORDS; word++)
			{
				uint64_t found = model->touches[row][word] & unseen[word];

				unseen[word] &= ~found;
				for (; found != 0; found &= found - 1)
					stack[height++] = 64 * word + (uint32_t) __builtin_ctzll(found);
			}
		}
	}
	if (model->options.min_points > 1)
		label_fringe(model, label);
}

typedef struct Truth
{
	const Model *model;
	uint32_t label[MODEL_ROWS];
	uint32_t size[MODEL_ROWS + 1];
	uint32_t asked; /* whose members are being listed */

	/* What a listing has shown so far. */
	bool seen[MODEL_ROWS];
	uint32_t listed;
	bool wrong;
} Truth;

static bool
is_component_of(const Truth *truth, uint32_t row, DcComponent component)
{
	return model_number(truth->model, component.id) == truth->label[row] &&
		   component.size == truth->size[truth->label[row]];
}

static uint32_t
see(Truth *truth, DcKey key)
{
	uint32_t row = model_number(truth->model, key);

	REQUIRE(row < MODEL_ROWS);
	truth->wrong |= !truth->model->present[row] || truth->seen[row];
	truth->seen[row] = true;
	truth->listed++;
	return row;
}

static void
see_member(void *arg, DcKey key)
{
	Truth *truth = arg;

	truth->wrong |= truth->label[see(truth, key)] != truth->label[truth->asked];
}

static void
see_label(void *arg, DcKey key, DcComponent component)
{
	Truth *truth = arg;
	bool right = is_component_of(truth, see(truth, key), component);

	truth->wrong |= !right;
}

static void
see_component(void *arg, DcComponent component)
{
	see_label(arg, component.id, component);
}

/* Whether a listing showed this many rows and no wrong ones.  Starts the next. */
static bool
listed(Truth *truth, DcStatus status, uint32_t count)
{
	bool right = status == DC_OK && !truth->wrong && truth->listed == count;

	memset(truth->seen, 0, sizeof(truth->seen));
	truth->listed = 0;
	return right;
}

static const char *
compare_rows(Truth *truth, DcEngine *engine)
{
	const Model *model = truth->model;
	uint32_t previous = MODEL_ROWS;

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
	{
		DcKey key = model_row(model, row).key;
		DcComponent component;
		DcStatus status = dc_find_component(engine, key, &component);
		bool belongs = model->present[row] && truth->label[row] < MODEL_ROWS;
		bool connected;
		bool core;

		if (status != (belongs ? DC_OK : DC_NOT_FOUND) ||
			dc_is_core(engine, key, &core) !=
				(model->present[row] ? DC_OK : DC_NOT_FOUND))
			return "a row's presence";
		if (model->present[row] && core != model_is_core(model, row))
			return "whether a row is core";
		if (!belongs)
			continue;
		if (!is_component_of(truth, row, component))
			return "a row's component";
		if (previous < MODEL_ROWS &&
			(dc_are_connected(engine, key, model_row(model, previous).key,
							  &connected) != DC_OK ||
			 connected != (truth->label[row] == truth->label[previous])))
			return "whether two rows are connected";
		previous = truth->asked = row;
		if (truth->label[row] == row &&
			!listed(truth, dc_visit_members(engine, key, see_member, truth),
					truth->size[row]))
			return "a component's members";
	}
	return NULL;
}

const char *
model_compare(const Model *model, DcEngine *engine)
{
	static Truth truth;
	static DcRow rows[MODEL_ROWS];
	uint32_t components = 0;
	DcMismatch mismatch = {.what = "the audit's status"};
	DcStats stats;
	DcKey key;

	if (dc_audit(engine, rows, model_rows(model, rows), &mismatch) != DC_OK)
		return mismatch.what;
	truth = (Truth){.model = model};
	model_label(model, NULL, truth.label);
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		if (model->present[row])
			components +=
				truth.size[truth.label[row]]++ == 0 && truth.label[row] < MODEL_ROWS;
	if (dc_get_stats(engine, &stats) != DC_OK || stats.rows != model->count ||
		stats.components != components)
		return "the counts";
	if (dc_find_duplicate(engine, &key) != DC_NOT_FOUND)
		return "a duplicate";
	if (!listed(&truth, dc_visit_components(engine, see_component, &truth), components))
		return "the list of components";
	if (!listed(&truth, dc_visit_labels(engine, see_label, &truth),
				model->count - truth.size[MODEL_ROWS]))
		return "the list of labels";
	return compare_rows(&truth, engine);
}
