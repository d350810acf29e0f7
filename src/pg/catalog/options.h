/*
 * options.h
 *	  From the arguments of dc_create_index() to a definition.
 */
#ifndef DISKCONN_PG_OPTIONS_H
#define DISKCONN_PG_OPTIONS_H

#include "datatype/timestamp.h"

#include "pg/catalog/definition.h"

/* NULL stands for an argument that was not given. */
typedef struct IndexOptions
{
	const char *columns[NUM_ROLES];
	const double *fixed_radius;
	const char *metric;
	const char *strategy;
	const Interval *max_gap;
	int32 min_points;
} IndexOptions;

/* Fails unless this is a possible min_points. */
extern void check_min_points(int32 min_points);

/*
 * Makes a definition, or fails with what is wrong.  The members are locked against
 * writers.
 */
extern void resolve_options(Oid table, List *members, const IndexOptions *options,
							Definition *definition);

#endif
