/*
 * explain.c
 *	  The explaining and what-if queries, against brute force on the model.
 */
#include "explain.h"

#include <string.h>

#include "tap.h"

#define REMOVALS 60
#define CLIENTS 40

/* What a query has returned, by row. */
typedef struct Answer
{
	const Model *model;
	uint32_t count;
	uint32_t order[MODEL_ROWS];
	uint64_t value[MODEL_ROWS]; /* zero for a row not returned */
} Answer;

typedef struct Trial
{
	const Scenario *scenario;
	const Model *model;
	Dice *dice;
	TestHost *host;
	DcEngine *engine;
	uint32_t label[MODEL_ROWS];
	Answer answer;
} Trial;

static void
hear(void *arg, DcKey key, uint64_t value)
{
	Answer *answer = arg;
	uint32_t row = model_number(answer->model, key);

	REQUIRE(row < MODEL_ROWS && answer->value[row] == 0);
	answer->order[answer->count++] = row;
	answer->value[row] = value;
}

static void
hear_key(void *arg, DcKey key)
{
	hear(arg, key, 1);
}

static void
hear_component(void *arg, DcComponent component)
{
	hear(arg, component.id, 1);
}

static void
hear_disk(void *arg, DcKey key, DcDisk disk)
{
	const Model *model = ((Answer *) arg)->model;

	hear(arg, key, 1 + (disk.radius != model->disk[model_number(model, key)].radius));
}

static void
hear_revealed(void *arg, size_t step, DcKey client)
{
	hear(arg, client, step + 1);
}

static Answer *
listen(Trial *trial, const Model *model)
{
	trial->answer = (Answer){.model = model};
	return &trial->answer;
}

static uint32_t
pick(const Trial *trial)
{
	return model_pick(trial->model, dice_below(trial->dice, MODEL_ROWS), true);
}

static DcKey
key_of(const Trial *trial, uint32_t row)
{
	return model_row(trial->model, row).key;
}

static DcDisk
any_disk(const Trial *trial)
{
	return random_disk(trial->dice, trial->model, trial->scenario->shape,
					   trial->scenario->frame);
}

static bool
neighbors_are_right(Trial *trial)
{
	uint32_t row = pick(trial);
	Answer *answer = listen(trial, trial->model);
	bool right = dc_visit_neighbors(trial->engine, key_of(trial, row), hear_key,
									answer) == DC_OK;

	for (uint32_t other = 0; other < MODEL_ROWS; other++)
		right &= answer->value[other] == model_touch(trial->model, row, other);
	return right;
}

static bool
touching_is_right(Trial *trial)
{
	const Model *model = trial->model;
	DcDisk disk = any_disk(trial);
	Answer *answer = listen(trial, model);
	bool touched[MODEL_ROWS + 1] = {false};
	bool right =
		dc_visit_touching(trial->engine, disk, hear_component, answer) == DC_OK;
	DcKey drawn;

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		if (model->present[row] && model_disks_touch(model, disk, model->disk[row]))
			touched[trial->label[row]] = true;
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		right &= answer->value[row] == touched[row];
	if (dc_sample_touching(trial->engine, disk, dice_bits(trial->dice), &drawn) !=
		DC_OK)
		return right && answer->count == 0 && !touched[MODEL_ROWS];

	uint32_t row = model_number(model, drawn);

	return right && model->present[row] &&
		   model_disks_touch(model, disk, model->disk[row]);
}

static bool
adjacent_is_right(Trial *trial)
{
	const Model *model = trial->model;
	uint32_t like = pick(trial);
	DcRow row = model_row(model, like);
	Answer *answer = listen(trial, model);
	bool touched[MODEL_ROWS + 1] = {false};
	bool fringe[MODEL_ROWS] = {false};
	bool right;

	row.disk = any_disk(trial);
	right = dc_visit_adjacent(trial->engine, &row, hear_component, answer) == DC_OK;
	for (uint32_t other = 0; other < MODEL_ROWS; other++)
	{
		if (!model->present[other] || model->group[other] != model->group[like] ||
			!model_times_touch(model, row.disk, model->disk[other]) ||
			!model_disks_touch(model, row.disk, model->disk[other]))
			continue;
		if (model_is_core(model, other))
			touched[trial->label[other]] = true;
		else
			fringe[other] = true;
	}
	for (uint32_t other = 0; other < MODEL_ROWS; other++)
		right &= answer->value[other] == touched[other];
	right &=
		dc_visit_fringe(trial->engine, &row, hear_disk, listen(trial, model)) == DC_OK;
	for (uint32_t other = 0; other < MODEL_ROWS; other++)
		right &= answer->value[other] == fringe[other];
	return right;
}

static bool
disk_is_right(Trial *trial)
{
	uint32_t row =
		dice_below(trial->dice, 2) ? pick(trial) : dice_below(trial->dice, MODEL_ROWS);
	DcDisk found;
	DcStatus status = dc_find_disk(trial->engine, key_of(trial, row), &found);

	if (!trial->model->present[row])
		return status == DC_NOT_FOUND;

	DcDisk stored = dc_stored_disk(trial->engine, trial->model->disk[row]);

	return status == DC_OK && found.x == stored.x && found.y == stored.y &&
		   found.radius == stored.radius && found.time == trial->model->disk[row].time;
}

/* It is a mean of some rows' sizes. */
static bool
estimate_is_plausible(Trial *trial)
{
	uint32_t size[MODEL_ROWS] = {0};
	uint32_t least = MODEL_ROWS;
	uint32_t most = 0;
	double estimate;

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		if (trial->model->present[row] && trial->label[row] < MODEL_ROWS)
			size[trial->label[row]]++;
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
	{
		least = size[row] > 0 && size[row] < least ? size[row] : least;
		most = size[row] > most ? size[row] : most;
	}
	return dc_estimate_size(trial->engine, &estimate) == DC_OK &&
		   (estimate >= least * 0.999 || most == 0) && estimate <= most * 1.001;
}

static bool
path_is_right(Trial *trial)
{
	uint32_t start = pick(trial);
	uint32_t hops[MODEL_ROWS] = {0}; /* plus one */
	uint32_t queue[MODEL_ROWS] = {start};
	uint32_t count = 1;

	hops[start] = 1;
	for (uint32_t i = 0; i < count; i++)
	{
		for (uint32_t row = 0;
			 row < MODEL_ROWS && (i == 0 || model_is_core(trial->model, queue[i]));
			 row++)
		{
			if (hops[row] != 0 || !model_touch(trial->model, queue[i], row))
				continue;
			hops[row] = hops[queue[i]] + 1;
			queue[count++] = row;
		}
	}

	uint32_t end = dice_below(trial->dice, 4) > 0
					   ? queue[dice_below(trial->dice, count)]
					   : pick(trial);
	Answer *answer = listen(trial, trial->model);
	DcStatus status = dc_visit_path(trial->engine, key_of(trial, start),
									key_of(trial, end), hear_key, answer);
	bool right = answer->count == hops[end];

	if (trial->label[start] != trial->label[end] || trial->label[start] == MODEL_ROWS)
		return answer->count == 0 && status == DC_NOT_FOUND;
	for (uint32_t i = 1; i < answer->count; i++)
		right &= model_touch(trial->model, answer->order[i - 1], answer->order[i]) &&
				 (i == 1 || model_is_core(trial->model, answer->order[i - 1]));
	return right && status == DC_OK && answer->order[0] == start &&
		   answer->order[answer->count - 1] == end;
}

/* The state without the rows that are gone, of one component; MODEL_ROWS means all. */
static DcStep
state_without(const Trial *trial, const bool *gone, uint32_t component, uint32_t *rows)
{
	uint32_t label[MODEL_ROWS];
	uint32_t size[MODEL_ROWS] = {0};
	DcStep state = {0, 0};

	*rows = 0;
	model_label(trial->model, gone, label);
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
	{
		if (!trial->model->present[row] || gone[row] ||
			(component < MODEL_ROWS && trial->label[row] != component))
			continue;
		++*rows;
		state.components += size[label[row]]++ == 0;
		if (size[label[row]] > state.largest)
			state.largest = size[label[row]];
	}
	return state;
}

/* Removes some rows that were reported, and some at random. */
static bool
critical_is_right(Trial *trial)
{
	Answer *answer = listen(trial, trial->model);
	DcStatus status = dc_visit_critical(trial->engine, hear, answer);
	bool right = status == DC_OK;
	bool gone[MODEL_ROWS] = {false};

	if (trial->model->options.min_points > 1)
		return status == DC_UNSUPPORTED;
	for (uint32_t i = 0; i < REMOVALS; i++)
	{
		uint32_t row = i % 3 == 0 && answer->count > 0
						   ? answer->order[dice_below(trial->dice, answer->count)]
						   : pick(trial);
		uint32_t left;

		gone[row] = true;

		DcStep state = state_without(trial, gone, trial->label[row], &left);

		right &= answer->value[row] == left - state.largest;
		gone[row] = false;
	}
	return right;
}

static bool
simulation_is_right(Trial *trial)
{
	uint32_t rows[REMOVALS];
	DcKey keys[REMOVALS];
	DcStep steps[REMOVALS + 1];
	bool gone[MODEL_ROWS] = {false};
	uint32_t left;

	for (uint32_t i = 0; i < REMOVALS; i++)
	{
		/* Some are missing, and some repeated. */
		rows[i] = i % 10 == 9 ? rows[i / 2] : dice_below(trial->dice, MODEL_ROWS);
		keys[i] = key_of(trial, rows[i]);
	}

	DcStatus status = dc_simulate_removal(trial->engine, keys, REMOVALS, steps);
	bool right = status == DC_OK;

	if (trial->model->options.min_points > 1)
		return status == DC_UNSUPPORTED;
	for (uint32_t i = 0; i <= REMOVALS; i++)
	{
		if (i > 0)
			gone[rows[i - 1]] = true;

		DcStep state = state_without(trial, gone, MODEL_ROWS, &left);

		right &= steps[i].components == state.components &&
				 steps[i].largest == state.largest;
	}
	return right;
}

static bool
revealed_is_right(Trial *trial)
{
	static DcKey keys[4 * MODEL_ROWS];
	const Model *model = trial->model;
	DcOptions options = {.metric = model->options.metric,
						 .grouped = dice_below(trial->dice, 2),
						 .min_points = model->options.min_points};
	Model *clients = model_create(options);
	uint64_t step_of[MODEL_ROWS] = {0}; /* plus one */
	size_t count = (size_t) MODEL_ROWS * (1 + dice_below(trial->dice, 4));
	DcRow rows[CLIENTS];

	for (size_t i = count; i-- > 0;)
	{
		uint32_t row = i < MODEL_ROWS && count > 3 * (size_t) MODEL_ROWS
						   ? (uint32_t) i
						   : dice_below(trial->dice, MODEL_ROWS);

		keys[i] = key_of(trial, row);
		step_of[row] = i + 1;
	}
	for (uint32_t client = 0; client < CLIENTS; client++)
		model_add(clients, client, any_disk(trial),
				  client % 8 < MODEL_GROUPS ? client % 8 : 0);

	DcEngine *engine =
		build_engine(trial->host, options, rows, model_rows(clients, rows));
	Answer *answer = listen(trial, clients);
	bool right = dc_visit_revealed(trial->engine, engine, keys, count, hear_revealed,
								   answer) == DC_OK;

	for (uint32_t client = 0; client < CLIENTS; client++)
	{
		uint64_t last = 0;
		bool stays = false;

		for (uint32_t row = 0; row < MODEL_ROWS; row++)
		{
			if (!model->present[row] ||
				(options.grouped && model->options.grouped &&
				 model->group[row] != clients->group[client]) ||
				!model_times_touch(model, clients->disk[client], model->disk[row]) ||
				!model_disks_touch(model, clients->disk[client], model->disk[row]))
				continue;
			stays |= step_of[row] == 0;
			last = step_of[row] > last ? step_of[row] : last;
		}
		right &= answer->value[client] == (stays ? 0 : last);
	}
	dc_destroy(engine);
	model_destroy(clients);
	return right;
}

static bool
static_labels_are_right(Trial *trial)
{
	static DcDisk disks[MODEL_ROWS];
	const Model *model = trial->model;
	uint32_t labels[MODEL_ROWS];
	uint32_t number[MODEL_ROWS + 1] = {[MODEL_ROWS] = DC_NOISE};
	uint32_t components = 0;
	size_t count = 0;

	for (uint32_t row = 0; row < MODEL_ROWS; row++)
		if (model->present[row] && model->group[row] == 0)
			disks[count++] = model->disk[row];

	bool right =
		dc_label_disks(&trial->host->host, &model->options.metric,
					   model->options.min_points, disks, count, labels) == DC_OK;

	count = 0;
	for (uint32_t row = 0; row < MODEL_ROWS; row++)
	{
		if (!model->present[row] || model->group[row] != 0)
			continue;
		number[row] =
			trial->label[row] == row ? components++ : number[trial->label[row]];
		right &= labels[count++] == number[row];
	}
	return right;
}

const char *
explain_compare(const Scenario *scenario, TestHost *host, DcEngine *engine)
{
	static const struct
	{
		bool (*is_right)(Trial *trial);
		const char *name;
	} queries[] = {{neighbors_are_right, "the neighbours"},
				   {touching_is_right, "what a disk touches"},
				   {adjacent_is_right, "what a row would touch"},
				   {disk_is_right, "a row's disk"},
				   {estimate_is_plausible, "the estimate of a size"},
				   {path_is_right, "a path"},
				   {critical_is_right, "the critical rows"},
				   {simulation_is_right, "a simulation"},
				   {revealed_is_right, "the revealed rows"},
				   {static_labels_are_right, "the static labels"}};
	static Trial trial;

	trial = (Trial){.scenario = scenario,
					.model = scenario->model,
					.dice = scenario->dice,
					.host = host,
					.engine = engine};
	model_label(trial.model, NULL, trial.label);
	for (size_t i = 0;
		 i < sizeof(queries) / sizeof(queries[0]) && trial.model->count > 0; i++)
		if (!queries[i].is_right(&trial))
			return queries[i].name;
	return NULL;
}
