/*
 * batch.h
 *	  Running SQL over many rows.
 */
#ifndef DISKCONN_PG_BATCH_H
#define DISKCONN_PG_BATCH_H

#define MAX_PARAMETERS 6 /* and columns of a result */

/* Is given each row of a result, in the memory context of whoever ran the statement. */
typedef void (*RowVisitor)(void *arg, const Datum *values, const bool *nulls);

/*
 * A statement whose parameters are arrays, each with one element for each of its rows.
 */
typedef struct Batch
{
	const char *text;
	int nparameters;
	const Oid *types; /* of the elements */
	RowVisitor visit; /* if it has a result */
	void *arg;

	MemoryContext context;
	Datum *columns[MAX_PARAMETERS];
	int count;
} Batch;

/* Runs a statement that has no parameters.  The visitor may be NULL. */
extern void sql_run(const char *text, RowVisitor visit, void *arg);

/* The same for a query whose result may be too large to hold. */
extern void sql_stream(const char *text, RowVisitor visit, void *arg);

/* A batch with no rows yet.  The text and the types have to outlast it. */
extern Batch batch_begin(const char *text, int nparameters, const Oid *types);

/*
 * Adds a row, and may run the statement.  What the values point to may be in the
 * batch's context.
 */
extern void batch_add(Batch *batch, const Datum *values);

/* Runs the statement for the rows that are left, if any. */
extern void batch_end(Batch *batch);

#endif
