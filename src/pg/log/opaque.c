/*
 * opaque.c
 *	  The type of the log's changes, which SQL cannot look into.
 *
 * The log holds keys and places from every indexed table, and a materialized view has
 *no row security.  So whoever may read it, by a grant or by pg_read_all_data, is shown
 *a placeholder.  Nothing fails, for the sake of tools that copy every relation.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/builtins.h"

#define PLACEHOLDER "(hidden)"

PG_FUNCTION_INFO_V1(diskconn_changes_in);

Datum
diskconn_changes_in(PG_FUNCTION_ARGS)
{
	PG_RETURN_TEXT_P(cstring_to_text(""));
}

PG_FUNCTION_INFO_V1(diskconn_changes_out);

Datum
diskconn_changes_out(PG_FUNCTION_ARGS)
{
	PG_RETURN_CSTRING(pstrdup(PLACEHOLDER));
}

PG_FUNCTION_INFO_V1(diskconn_changes_send);

Datum
diskconn_changes_send(PG_FUNCTION_ARGS)
{
	PG_RETURN_TEXT_P(cstring_to_text(PLACEHOLDER));
}
