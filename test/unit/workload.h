/*
 * workload.h
 *	  Every operation of the engine on one layout, with what each costs.
 */
#ifndef DISKCONN_WORKLOAD_H
#define DISKCONN_WORKLOAD_H

#include "layouts.h"

typedef enum Operation
{
	OP_BUILD,
	OP_CLUSTER,
	OP_CRITICAL,
	OP_PATH,
	OP_SIMULATE,
	OP_MEMBERS,
	OP_TOUCHING,
	OP_SAMPLE,
	OP_REBUILD,
	OP_CHANGE_MOVERS, /* one at a time, oldest first, in the strategy's direction */
	OP_CHANGE_OTHERS,
	OP_SHIFT, /* all movers in one batch, under the dynamic strategy */
	OP_COUNT
} Operation;

extern const char *const operation_names[OP_COUNT];

/* For each row of the table, or for each row that is changed or returned. */
typedef struct Cost
{
	double work; /* all of DcWork's counts, each by its rough weight */
	double seconds;
	double bytes; /* of the engine, for each of its rows, afterwards */
} Cost;

/*
 * Runs the operations whose bits are set, and writes the cost of each.  Those that the
 * strategy has no bearing on run only under the dynamic one; others cost zero.
 */
extern void workload_run(const Layout *layout, DcOptions options, uint32_t rows,
						 uint32_t operations, Cost *costs);

#endif
