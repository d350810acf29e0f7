/*
 * view.h
 *	  Reading a view that selects from one table.
 */
#ifndef DISKCONN_PG_VIEW_H
#define DISKCONN_PG_VIEW_H

#include "nodes/parsenodes.h"
#include "utils/snapshot.h"

typedef struct View
{
	const char *why; /* it cannot be indexed, or NULL; completes "The view ..." */
	Oid base;        /* its table, if it has one */
	List *columns;   /* an expression over the table for each */
	Node *filter;    /* or NULL */
	uint32 checksum; /* of its query, and of the versions of the functions in that */
	List *granted_functions; /* those whose privileges are not the default ones */
	bool security_invoker;
} View;

/* Takes no lock, and runs none of the view's code. */
extern View view_load(Oid relid);

/* The table that holds an indexed relation's rows: a view's if it has one, else itself. */
extern Oid base_table(Oid relid);

/* The table's column that a view's column is, or InvalidAttrNumber for an expression. */
extern AttrNumber view_base_column(const View *view, AttrNumber attnum);

/* The table's columns that the view reads, offset as by pull_varattnos(). */
extern Bitmapset *view_inputs(const View *view);

/* The same for any expression of a view. */
extern Bitmapset *expression_inputs(Node *expression);

/* Differs between the versions of a view's rule.  The snapshot may be NULL. */
extern uint64 view_version(Oid view, Snapshot snapshot, bool *uncommitted);

/* "view" or "table", for messages. */
extern const char *relation_noun(Oid relid);

/* The error for a view that cannot be indexed. */
extern _Noreturn void report_unsuitable_view(Oid view, const char *why);

#endif
