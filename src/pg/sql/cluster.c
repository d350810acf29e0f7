/*
 * cluster.c
 *	  The window function dc_cluster(), which needs no index.
 *
 * The first call for a partition reads all of it and labels every row.  That takes
 * about 130 bytes a row of backend memory at its peak, or twice that with time or min_points, whatever work_mem says.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"
#include "windowapi.h"

#include "pg/catalog/options.h"
#include "pg/memory/host.h"
#include "pg/row/decode.h"
#include "pg/types/instant.h"
#include "pg/types/spheroid.h"

#define ROWS_PER_RESET 1024

enum
{
	ARG_LOCATION,
	ARG_RADIUS,
	ARG_MIN_POINTS,
	ARG_TIME,
	ARG_MAX_GAP,
	MAX_ARGS
};

typedef struct Space
{
	int32 srid;
	DcMetric metric;
} Space;

typedef struct CallSite
{
	LocationType type;
	Oid time_type;
	List *spaces; /* those met so far, since looking an SRID up is slow */
} CallSite;

/* Of one partition. */
typedef struct Reader
{
	FunctionCallInfo fcinfo;
	CallSite *site;
	bool constant[MAX_ARGS];
	int32 min_points; /* these two are those of the first row */
	int64 max_gap;
	const Space *space; /* that of the first point */
} Reader;

typedef struct Partition
{
	bool labelled;
	uint32 labels[FLEXIBLE_ARRAY_MEMBER];
} Partition;

static CallSite *
get_call_site(FmgrInfo *function)
{
	Oid type = get_fn_expr_argtype(function, 0);
	CallSite site = {0};

	if (function->fn_extra != NULL)
		return function->fn_extra;
	if (!location_type_lookup(type, -1, &site.type))
		ereport(
			ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("cannot cluster values of type %s", format_type_be(type)),
			errhint(
				"A location is point, geometry or geography. For two numbers, use point(x, y)."));
	site.time_type = get_fn_expr_argtype(function, ARG_TIME);
	function->fn_extra = MemoryContextAlloc(function->fn_mcxt, sizeof(CallSite));
	return memcpy(function->fn_extra, &site, sizeof(CallSite));
}

static const Space *
get_space(const Reader *reader, int32 srid)
{
	CallSite *site = reader->site;
	Space space = {.srid = srid};
	MemoryContext caller;
	ListCell *cell;

	foreach(cell, site->spaces)
	{
		if (((const Space *) lfirst(cell))->srid == srid)
			return lfirst(cell);
	}
	if (spheroid_of_srid(srid, &space.metric) && site->type.kind == LOCATION_GEOMETRY)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot cluster geometry in longitude and latitude"),
			errdetail("In SRID %d, a radius could be degrees or metres.", srid),
			errhint(
				"For metres, cast the location to geography. For degrees, cast it to point."));
	if (!space.metric.geodesic && site->type.kind == LOCATION_GEOGRAPHY)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("SRID %d has no spheroid", srid));

	caller = MemoryContextSwitchTo(reader->fcinfo->flinfo->fn_mcxt);
	site->spaces =
		lappend(site->spaces, memcpy(palloc(sizeof(Space)), &space, sizeof(Space)));
	MemoryContextSwitchTo(caller);
	return llast(site->spaces);
}

static void
check_srid(Reader *reader, int32 srid)
{
	srid = effective_srid(srid, reader->site->type.kind == LOCATION_GEOGRAPHY);
	if (reader->space == NULL)
		reader->space = get_space(reader, srid);
	if (srid != reader->space->srid)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot cluster locations of different SRIDs"),
			errdetail("One has SRID %d, and another SRID %d.", reader->space->srid,
					  srid),
			errhint(
				"Convert them with ST_Transform(), or partition the window by SRID."));
}

/* Until a point has been read, any metric will do. */
static DcMetric
get_metric(const Reader *reader)
{
	DcMetric metric = reader->space != NULL ? reader->space->metric : (DcMetric){0};

	metric.timed = reader->fcinfo->nargs > ARG_TIME;
	metric.max_gap = reader->max_gap;
	return metric;
}

/* Fetching a row again is slow, so a constant is taken from the current one. */
static inline Datum
read_argument(const Reader *reader, int argument, int row, bool *null)
{
	FunctionCallInfo fcinfo = reader->fcinfo;

	if (reader->constant[argument])
		return WinGetFuncArgCurrent(PG_WINDOW_OBJECT(), argument, null);
	return WinGetFuncArgInPartition(PG_WINDOW_OBJECT(), argument, row, WINDOW_SEEK_HEAD,
									false, null, NULL);
}

static Datum
read_rule(const Reader *reader, int argument, const char *name, int row)
{
	bool null;
	Datum value = read_argument(reader, argument, row, &null);

	if (null)
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("%s cannot be NULL", name));
	return value;
}

static void
read_rules(Reader *reader, int row)
{
	int32 min_points = reader->min_points;
	int64 max_gap = reader->max_gap;

	if (reader->fcinfo->nargs > ARG_MIN_POINTS &&
		(row == 0 || !reader->constant[ARG_MIN_POINTS]))
		reader->min_points =
			DatumGetInt32(read_rule(reader, ARG_MIN_POINTS, "min_points", row));
	if (reader->fcinfo->nargs > ARG_MAX_GAP &&
		(row == 0 || !reader->constant[ARG_MAX_GAP]))
		reader->max_gap = gap_from_interval(
			DatumGetIntervalP(read_rule(reader, ARG_MAX_GAP, "max_gap", row)));
	if (row == 0)
		check_min_points(reader->min_points);
	else if (min_points != reader->min_points || max_gap != reader->max_gap)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s differs between rows of one partition",
					   min_points != reader->min_points ? "min_points" : "max_gap"),
				errhint("Partition the window by it."));
}

/* Returns false if the row is left out. */
static bool
read_disk(Reader *reader, int row, DcDisk *disk)
{
	Location location = {.shape = SHAPE_EMPTY};
	DcMetric metric;
	bool no_time = false;
	int64 time = 0;
	bool null;
	Datum value = read_argument(reader, ARG_LOCATION, row, &null);

	if (!null)
		location = location_from_datum(value, &reader->site->type);
	if (location.shape == SHAPE_POINT)
		check_srid(reader, location.srid);
	read_rules(reader, row);
	metric = get_metric(reader);
	if (metric.timed)
		time = time_from_datum(read_argument(reader, ARG_TIME, row, &no_time),
							   reader->site->time_type);
	value = read_argument(reader, ARG_RADIUS, row, &null);
	*disk = disk_from_arguments(&location, null ? 0 : DatumGetFloat8(value),
								no_time ? 0 : time, &metric);
	return location.shape == SHAPE_POINT && !null && !no_time;
}

static void
label_partition(FunctionCallInfo fcinfo, int rows, uint32 *labels)
{
	Reader reader = {
		.fcinfo = fcinfo, .site = get_call_site(fcinfo->flinfo), .min_points = 1};
	MemoryContext work = AllocSetContextCreate(CurrentMemoryContext, "dc_cluster",
											   ALLOCSET_DEFAULT_SIZES);
	MemoryContext garbage =
		AllocSetContextCreate(work, "dc_cluster rows", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(garbage);
	size_t count = 0;
	DcDisk *disks;
	uint32 *found;
	DcMetric metric;
	Host host;

	for (int i = 0; i < PG_NARGS(); i++)
		reader.constant[i] = get_fn_expr_arg_stable(fcinfo->flinfo, i);
	host_init(&host, NULL, work, work);
	disks = host.functions.scratch_allocate(&host, rows * sizeof(DcDisk));
	for (int row = 0; row < rows; row++)
	{
		bool present = read_disk(&reader, row, &disks[count]);

		labels[row] = present ? count++ : DC_NOISE;
		if (row % ROWS_PER_RESET == 0)
			MemoryContextReset(garbage);
		CHECK_FOR_INTERRUPTS();
	}

	found = host.functions.scratch_allocate(&host, count * sizeof(uint32));
	metric = get_metric(&reader);
	engine_check(dc_label_disks(&host.functions, &metric, (uint32) reader.min_points,
								disks, count, found));
	for (int row = 0; row < rows; row++)
	{
		if (labels[row] != DC_NOISE)
			labels[row] = found[labels[row]];
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(work);
}

PG_FUNCTION_INFO_V1(diskconn_cluster);

Datum
diskconn_cluster(PG_FUNCTION_ARGS)
{
	WindowObject window = PG_WINDOW_OBJECT();
	int64 rows = WinGetPartitionRowCount(window);
	size_t size = offsetof(Partition, labels) + rows * sizeof(uint32);
	Partition *partition;
	uint32 label;

	if (!AllocSizeIsValid(size))
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("cannot cluster a partition of " INT64_FORMAT " rows", rows));
	partition = WinGetPartitionLocalMemory(window, size);
	if (!partition->labelled)
		label_partition(fcinfo, (int) rows, partition->labels);
	partition->labelled = true;

	label = partition->labels[WinGetCurrentPosition(window)];
	if (label == DC_NOISE)
		PG_RETURN_NULL();
	PG_RETURN_INT32((int32) label);
}
