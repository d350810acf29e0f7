/*
 * engine_status.c
 *	  Turning the engine's failures into errors.
 *
 * The host's callbacks mostly raise their own, so few are left.
 */
#include "postgres.h"

#include "pg/base/engine_status.h"

void
report_engine_failure(DcStatus status)
{
	if (status == DC_TOO_LARGE)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("table is too large for a diskconn index"),
				errdetail("An index holds at most 2^31 rows and 64 GB."));
	if (status == DC_NO_PROJ)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FILE),
				errmsg("could not load PROJ: %s", dc_load_proj()),
				errhint("Install the version of PROJ that diskconn was built with."));
	elog(ERROR, "diskconn engine failed with status %d", (int) status);
}
