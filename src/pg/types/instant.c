/*
 * instant.c
 *	  Times and gaps, as the microseconds that the engine compares.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/int.h"
#include "utils/date.h"
#include "utils/fmgrprotos.h"
#include "utils/timestamp.h"

#include "pg/types/instant.h"

bool
is_time_type(Oid type)
{
	return type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == DATEOID;
}

int64
time_from_datum(Datum value, Oid type)
{
	int64 time;

	if (type != DATEOID)
		return DatumGetTimestamp(value);
	if (pg_mul_s64_overflow(DatumGetDateADT(value), USECS_PER_DAY, &time))
		return DatumGetDateADT(value) < 0 ? PG_INT64_MIN : PG_INT64_MAX;
	return time;
}

static const char *
show_interval(const Interval *interval)
{
	return DatumGetCString(
		DirectFunctionCall1(interval_out, PointerGetDatum(interval)));
}

int64
gap_from_interval(const Interval *interval)
{
	int64 gap;

	/* An infinite interval has every field at its extreme. */
	if (interval->month != 0 && interval->month != PG_INT32_MAX &&
		interval->month != PG_INT32_MIN)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("max_gap cannot have months or years"),
			errdetail("It is %s, and those differ in length.", show_interval(interval)),
			errhint("Give it in days, which count as 24 hours."));
	if (pg_mul_s64_overflow(interval->day, USECS_PER_DAY, &gap) ||
		pg_add_s64_overflow(gap, interval->time, &gap) || gap < 0 ||
		interval->month != 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("max_gap %s is out of range", show_interval(interval)),
				errhint("It cannot be negative, or over 106,751,991 days."));
	return gap;
}

Interval *
gap_to_interval(int64 gap)
{
	Interval *interval = palloc(sizeof(Interval));

	*interval =
		(Interval){.day = (int32) (gap / USECS_PER_DAY), .time = gap % USECS_PER_DAY};
	return interval;
}

char *
gap_to_cstring(int64 gap)
{
	const Interval *interval = gap_to_interval(gap);
	int64 seconds = interval->time / USECS_PER_SEC;
	int fraction = (int) (interval->time % USECS_PER_SEC);
	char *clock = psprintf("%02d:%02d:%02d%s", (int) (seconds / SECS_PER_HOUR),
						   (int) (seconds / SECS_PER_MINUTE % MINS_PER_HOUR),
						   (int) (seconds % SECS_PER_MINUTE),
						   fraction != 0 ? psprintf(".%06d", fraction) : "");

	if (interval->day == 0)
		return clock;
	return psprintf("%d day%s%s", interval->day, interval->day == 1 ? "" : "s",
					interval->time != 0 ? psprintf(" %s", clock) : "");
}
