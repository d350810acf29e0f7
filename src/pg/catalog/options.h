/*
 * options.h
 *	  From the arguments of dc_create_index() to a definition.
 */
#ifndef DISKCONN_PG_OPTIONS_H
#define DISKCONN_PG_OPTIONS_H

#include "pg/catalog/definition.h"

/* NULL stands for an argument that was not given. */
typedef struct IndexOptions
{
	const char *columns[NUM_ROLES];
	const double *fixed_radius;
	const char *metric;
	const char *strategy;
} IndexOptions;

/*
 * Makes a definition, or fails with what is wrong.  The members are locked against
 * writers.
 */
extern void resolve_options(Oid table, List *members, const IndexOptions *options,
							Definition *definition);

#endif
