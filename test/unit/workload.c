/*
 * workload.c
 *	  Every operation of the engine on one layout, with what each costs.
 */
#include "workload.h"

#include <stdlib.h>
#include <time.h>

#include "host.h"
#include "tap.h"

#define QUESTIONS 200

const char *const operation_names[OP_COUNT] = {
	"build",    "cluster", "critical", "path",   "simulate", "members",
	"touching", "sample",  "rebuild",  "movers", "others",   "shift"};

typedef struct Run
{
	const Layout *layout;
	DcOptions options;
	Dice dice;
	TestHost host;
	DcWork work;
	DcEngine *engine;
	DcRow *rows;
	uint32_t *groups;
	uint32_t count;
	uint32_t movers;
	uint64_t results;
	double started;
} Run;

/* Returns the number of rows that its cost is shared among. */
typedef double Performer(Run *run);

static double
now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
	return (double) time.tv_sec + (double) time.tv_nsec / 1e9;
}

/* Leaves out of an operation's cost what it has done so far. */
static void
start_counting(Run *run)
{
	run->work = (DcWork){0};
	run->results = 0;
	run->started = now();
}

static DcRow
draw(Run *run, uint32_t i)
{
	return layout_row(run->layout, &run->options.metric, &run->dice, i, run->count,
					  &run->groups[i]);
}

static void
count_key(void *run, DcKey key)
{
	(void) key;
	((Run *) run)->results++;
}

static void
count_component(void *run, DcComponent component)
{
	count_key(run, component.id);
}

static void
count_critical(void *run, DcKey key, uint64_t stranded)
{
	(void) stranded;
	count_key(run, key);
}

static void
build_from(Run *run, uint32_t first)
{
	if (run->engine != NULL)
		dc_destroy(run->engine);
	start_counting(run);
	run->engine =
		build_engine(&run->host, run->options, run->rows + first, run->count - first);
}

static double
build(Run *run)
{
	build_from(run, 0);
	return run->count;
}

static double
cluster(Run *run)
{
	DcDisk *disks = malloc(run->count * sizeof(DcDisk));
	uint32_t *labels = malloc(run->count * sizeof(uint32_t));

	REQUIRE(disks != NULL && labels != NULL);
	for (uint32_t i = 0; i < run->count; i++)
		disks[i] = run->rows[i].disk;
	REQUIRE(dc_label_disks(&run->host.host, &run->options.metric,
						   run->options.min_points, disks, run->count,
						   labels) == DC_OK);
	free(disks);
	free(labels);
	return run->count;
}

static double
critical(Run *run)
{
	REQUIRE(dc_visit_critical(run->engine, count_critical, run) == DC_OK);
	return run->count;
}

/* A search may have to cross the whole table, and one that stops early is luck. */
static double
path(Run *run)
{
	DcStatus status = dc_visit_path(run->engine, run->rows[0].key,
									run->rows[run->movers - 1].key, count_key, run);

	REQUIRE(status == DC_OK || status == DC_NOT_FOUND);
	return run->count;
}

static double
simulate(Run *run)
{
	DcKey *keys = malloc(run->count * sizeof(DcKey));
	DcStep *steps = malloc((run->count + 1) * sizeof(DcStep));

	REQUIRE(keys != NULL && steps != NULL);
	for (uint32_t i = 0; i < run->count; i++)
		keys[i] = run->rows[i].key;
	REQUIRE(dc_simulate_removal(run->engine, keys, run->count, steps) == DC_OK);
	free(keys);
	free(steps);
	return run->count;
}

static double
members(Run *run)
{
	for (uint32_t i = 0; i < QUESTIONS && run->results < run->count / 4; i++)
		REQUIRE(dc_visit_members(run->engine, run->rows[i].key, count_key, run) ==
				DC_OK);
	return (double) run->results;
}

static void
prepare_for_any_group(Run *run)
{
	if (run->options.grouped)
		REQUIRE(dc_add_overview(run->engine) == DC_OK);
	start_counting(run);
}

/* A point at some row's centre.  The answer is allowed to cost what touches it. */
static double
touching(Run *run)
{
	prepare_for_any_group(run);
	for (int i = 0; i < QUESTIONS; i++)
	{
		DcDisk disk = run->rows[dice_below(&run->dice, run->count)].disk;

		disk.radius = 0;
		REQUIRE(dc_visit_touching(run->engine, disk, count_component, run) == DC_OK);
	}
	return (double) run->results;
}

static double
sample(Run *run)
{
	DcKey key;

	prepare_for_any_group(run);
	for (int i = 0; i < QUESTIONS; i++)
		REQUIRE(dc_sample_touching(run->engine,
								   run->rows[dice_below(&run->dice, run->count)].disk,
								   dice_bits(&run->dice), &key) == DC_OK);
	return QUESTIONS;
}

static double
rebuild(Run *run)
{
	REQUIRE(dc_set_strategy(run->engine, run->options.strategy) == DC_OK);
	return run->count;
}

static double
change_rows(Run *run, uint32_t first, uint32_t count)
{
	DcStrategy strategy = run->options.strategy;

	build_from(run, strategy == DC_INCREMENTAL ? first + count : 0);
	for (uint32_t i = 0; i < first && strategy == DC_INCREMENTAL; i++)
		REQUIRE(dc_apply(run->engine, &(DcChange){run->rows[i], true}, 1) == DC_OK);
	start_counting(run);
	for (uint32_t i = first; i < first + count; i++)
	{
		DcChange changes[2] = {{run->rows[i], false}};

		run->rows[i] = draw(run, i);
		changes[1] = (DcChange){run->rows[i], true};
		REQUIRE(dc_apply(run->engine, changes + (strategy == DC_INCREMENTAL),
						 strategy == DC_DYNAMIC ? 2 : 1) == DC_OK);
	}
	return count;
}

static double
change_movers(Run *run)
{
	return change_rows(run, 0, run->movers);
}

static double
change_others(Run *run)
{
	return change_rows(run, run->movers, run->count / 20);
}

static double
shift(Run *run)
{
	DcChange *changes = malloc(2 * (size_t) run->movers * sizeof(DcChange));

	REQUIRE(changes != NULL);
	build_from(run, 0);
	start_counting(run);
	for (size_t i = 0; i < run->movers; i++)
	{
		changes[2 * i] = (DcChange){run->rows[i], false};
		run->rows[i].disk.x *= 1 - 1e-9;
		changes[2 * i + 1] = (DcChange){run->rows[i], true};
	}
	REQUIRE(dc_apply(run->engine, changes, 2 * (size_t) run->movers) == DC_OK);
	free(changes);
	return run->count;
}

static Cost
measure(Run *run, Performer *perform)
{
	const DcWork *work = &run->work;
	DcStats stats;

	start_counting(run);

	double shares = perform(run);
	double seconds = now() - run->started;

	REQUIRE(dc_get_stats(run->engine, &stats) == DC_OK);
	return (Cost){
		((double) work->touch_tests / 8 +
		 (double) (work->bounds + 8 * work->edge_updates + 8 * work->near_ties)) /
			shares,
		seconds / shares, (double) stats.memory_bytes / (double) stats.rows};
}

void
workload_run(const Layout *layout, DcOptions options, uint32_t rows,
			 uint32_t operations, Cost *costs)
{
	static const struct
	{
		Performer *perform;
		bool dynamic_only;
	} performers[OP_COUNT] = {
		{build, false},         {cluster, true},        {critical, true},
		{path, true},           {simulate, true},       {members, false},
		{touching, true},       {sample, true},         {rebuild, false},
		{change_movers, false}, {change_others, false}, {shift, true}};
	Run run = {.layout = layout,
			   .options = options,
			   .dice.state = 1,
			   .rows = malloc(rows * sizeof(DcRow)),
			   .groups = malloc(rows * sizeof(uint32_t)),
			   .count = rows,
			   .movers = rows / layout->rows_per_mover};

	REQUIRE(run.rows != NULL && run.groups != NULL);
	run.options.grouped = layout->rows_per_group > 0;
	test_host_init(&run.host);
	run.host.host.work = &run.work;
	for (uint32_t i = 0; i < rows; i++)
		run.rows[i] = draw(&run, i);
	for (int op = 0; op < OP_COUNT; op++)
	{
		bool wanted = (operations >> op & 1) &&
					  (options.strategy == DC_DYNAMIC || !performers[op].dynamic_only);

		costs[op] = wanted || op == OP_BUILD ? measure(&run, performers[op].perform)
											 : (Cost){0};
	}
	dc_destroy(run.engine);
	free(run.rows);
	free(run.groups);
}
