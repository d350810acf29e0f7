/*
 * cluster.c
 *	  The window function dc_cluster(), which needs no index.
 *
 * The first call for a partition reads all of it and labels every row.  That takes
 * about 130 bytes a row of backend memory at its peak, whatever work_mem says.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "windowapi.h"

#include "pg/memory/host.h"
#include "pg/row/decode.h"
#include "pg/types/spheroid.h"

#define LEFT_OUT PG_UINT32_MAX
#define ROWS_PER_RESET 1024

typedef struct Space
{
	int32 srid;
	DcMetric metric;
} Space;

typedef struct CallSite
{
	LocationType type;
	List *spaces; /* those met so far, since looking an SRID up is slow */
} CallSite;

/* Of one partition. */
typedef struct Reader
{
	FunctionCallInfo fcinfo;
	CallSite *site;
	bool constant_radius;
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
static const DcMetric *
get_metric(const Reader *reader)
{
	static const DcMetric planar;

	return reader->space != NULL ? &reader->space->metric : &planar;
}

/* Fetching a row again is slow, so a constant radius is taken from the current one. */
static bool
read_disk(Reader *reader, int row, DcDisk *disk)
{
	FunctionCallInfo fcinfo = reader->fcinfo;
	WindowObject window = PG_WINDOW_OBJECT();
	Location location = {.shape = SHAPE_EMPTY};
	bool null;
	Datum value =
		WinGetFuncArgInPartition(window, 0, row, WINDOW_SEEK_HEAD, false, &null, NULL);

	if (!null)
		location = location_from_datum(value, &reader->site->type);
	if (location.shape == SHAPE_POINT)
		check_srid(reader, location.srid);
	value = reader->constant_radius
				? WinGetFuncArgCurrent(window, 1, &null)
				: WinGetFuncArgInPartition(window, 1, row, WINDOW_SEEK_HEAD, false,
										   &null, NULL);
	*disk = disk_from_arguments(&location, null ? 0 : DatumGetFloat8(value),
								get_metric(reader));
	return location.shape == SHAPE_POINT && !null;
}

static void
label_partition(FunctionCallInfo fcinfo, int rows, uint32 *labels)
{
	Reader reader = {.fcinfo = fcinfo,
					 .site = get_call_site(fcinfo->flinfo),
					 .constant_radius = get_fn_expr_arg_stable(fcinfo->flinfo, 1)};
	MemoryContext work = AllocSetContextCreate(CurrentMemoryContext, "dc_cluster",
											   ALLOCSET_DEFAULT_SIZES);
	MemoryContext garbage =
		AllocSetContextCreate(work, "dc_cluster rows", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(garbage);
	size_t count = 0;
	DcDisk *disks;
	uint32 *found;
	Host host;

	host_init(&host, NULL, work, work);
	disks = host.functions.scratch_allocate(&host, rows * sizeof(DcDisk));
	for (int row = 0; row < rows; row++)
	{
		bool present = read_disk(&reader, row, &disks[count]);

		labels[row] = present ? count++ : LEFT_OUT;
		if (row % ROWS_PER_RESET == 0)
			MemoryContextReset(garbage);
		CHECK_FOR_INTERRUPTS();
	}

	found = host.functions.scratch_allocate(&host, count * sizeof(uint32));
	engine_check(
		dc_label_disks(&host.functions, get_metric(&reader), disks, count, found));
	for (int row = 0; row < rows; row++)
	{
		if (labels[row] != LEFT_OUT)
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
	if (label == LEFT_OUT)
		PG_RETURN_NULL();
	PG_RETURN_INT32((int32) label);
}
