/*
 * projection.h
 *	  From a table's row to the indexed columns of a view on it.
 */
#ifndef DISKCONN_PG_PROJECTION_H
#define DISKCONN_PG_PROJECTION_H

#include "nodes/execnodes.h"

#include "pg/catalog/privilege.h"

/* A view's expressions, bound to its table or to one partition of it. */
typedef struct Projection
{
	NameData view;
	List *targets; /* a TargetEntry for each role; NULL for those not used */
	List *filter;
	Bitmapset *inputs; /* as from expression_inputs() */
	bool may_fail;
	Bitmapset *risky_inputs; /* rows that agree on these fail alike */
	bool
		is_plain; /* its projector keeps nothing that a later statement would have to check */
} Projection;

/* A projection that is ready to run, for no longer than a statement unless it is plain. */
typedef struct Projector
{
	NameData view;
	ExprState *filter;
	ProjectionInfo *targets;
	ExprContext *context;
} Projector;

/*
 * Plans the projection of an indexed view for a relation.  If that cannot be done it
 * fails, or with missing_ok returns NULL.  May run the view's code.
 */
extern Projection *projection_plan(const Definition *definition, Oid relid,
								   bool missing_ok);

/* Fails if the definition is of a view whose expressions cannot be indexed. */
extern void check_projection(const Definition *definition);

/* Shares nothing with the projection. */
extern Projector *projector_create(const Projection *projection);

/*
 * A slot with a column for each role, good until the next call; or NULL if the view does
 * not have the row.
 */
extern TupleTableSlot *project_row(Projector *projector, TupleTableSlot *row);

/* The same, but false instead of an error that the row causes. */
extern bool try_project_row(Projector *projector, TupleTableSlot *row,
							TupleTableSlot **result);

/*
 * To scan for a view, goes on as its owner with a safe search_path, so that whoever happens
 * to ask has no say in the rows that all will share.  restore_role() ends it.
 */
extern RoleSwitch become_scanner(const Definition *definition);

#endif
