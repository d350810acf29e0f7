/*
 * store.h
 *	  Reading and writing the rows of the tracker's tables.
 */
#ifndef DISKCONN_PG_STORE_H
#define DISKCONN_PG_STORE_H

#include "pg/catalog/definition.h"
#include "pg/catalog/tracking.h"
#include "pg/track/transition.h"

/* The tables of one step, which has opened them. */
typedef struct Store
{
	const Tracking *tracking;
	KeyKind kind;
	Oid key_type; /* of the members table */
	int64 last_step;
	int64 last_cluster;
	bool counters_are_new; /* and so have to be written */
} Store;

/* The key lasts only for the call. */
typedef void (*MemberVisitor)(void *arg, DcKey key, int64 cluster);

/*
 * Waits until no other step is under way, and keeps others out until the transaction
 * ends. Fails with 40001 if one has been taken since the transaction's snapshot.  If
 * the tables have never had a step, it starts them if it may.
 */
extern Store store_begin(const Tracking *tracking, const Definition *definition,
						 bool may_start);

/* Visits the rows of the members table that have these keys. */
extern void store_find_members(const Store *store, const DcKey *keys, int count,
							   MemberVisitor visit, void *arg);

/* Visits every row of the members table. */
extern void store_scan_members(const Store *store, MemberVisitor visit, void *arg);

/*
 * Fills in the sizes and digests of the transition's clusters, after adding all if
 * asked to.
 */
extern void store_read_clusters(const Store *store, Transition *transition, bool all);

/*
 * Writes a transition and these events as the step last_step, and the store's counters.
 */
extern void store_write(const Store *store, const Transition *transition, List *events);

/* Takes the counters past every step and id that the events and the clusters hold. */
extern void store_raise_counters(Store *store);

#endif
