/*
 * estimate.h
 *	  What the planner may know of an index.
 */
#ifndef DISKCONN_PG_ESTIMATE_H
#define DISKCONN_PG_ESTIMATE_H

#include "nodes/primnodes.h"

#include "pg/types/key.h"

typedef struct Estimate
{
	KeyKind kind;
	double rows;
	double components;
	double size; /* of the key's component, or else of a typical row's */
} Estimate;

/*
 * Looks at a locked table's shared engine as it stands.  False if none is loaded, or if the
 * user may not ask it.  The given key may be NULL.
 */
extern bool estimate_index(Oid table, const Const *given, Estimate *estimate);

#endif
