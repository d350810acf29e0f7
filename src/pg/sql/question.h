/*
 * question.h
 *	  What the SQL functions that ask an index have in common.
 *
 * Each question has one body, which is told the kind of key that its overload takes and
 * returns.
 */
#ifndef DISKCONN_PG_QUESTION_H
#define DISKCONN_PG_QUESTION_H

#include "pg/catalog/default_table.h"
#include "pg/serve/call_site.h"
#include "pg/serve/row_question.h"
#include "pg/serve/serve.h"
#include "pg/shard/ask.h"

/* Defines the C function behind each of a question's three overloads. */
#define KEY_OVERLOAD(name, suffix, kind)                                               \
	PG_FUNCTION_INFO_V1(diskconn_##name##_##suffix);                                   \
	Datum diskconn_##name##_##suffix(PG_FUNCTION_ARGS)                                 \
	{                                                                                  \
		return name(fcinfo, kind);                                                     \
	}                                                                                  \
	extern int no_such_variable
#define KEY_OVERLOADS(name)                                                            \
	KEY_OVERLOAD(name, bigint, KEY_INTEGER);                                           \
	KEY_OVERLOAD(name, uuid, KEY_UUID);                                                \
	KEY_OVERLOAD(name, text, KEY_TEXT)

static inline KeyKind
key_kind(const TableSnapshot *snap)
{
	return snap->indexed->definition.key_kind;
}

/*
 * For a call that takes no key, "arguments" shows those after the table, each behind a
 * comma.  For one that does, it is NULL.
 */
extern _Noreturn void report_wrong_overload(FunctionCallInfo fcinfo,
											const TableSnapshot *snap, KeyKind overload,
											const char *arguments);

static inline TableSnapshot *
open_question(FunctionCallInfo fcinfo, Oid table, KeyKind overload,
			  const char *arguments)
{
	TableSnapshot *snap = call_site_snapshot(fcinfo, table);

	if (!key_overload_fits(overload, key_kind(snap)))
		report_wrong_overload(fcinfo, snap, overload, arguments);
	return snap;
}

/* For a call whose last arguments are nkeys keys.  The short forms have no others. */
static inline TableSnapshot *
begin_question(FunctionCallInfo fcinfo, KeyKind overload, DcKey *keys, int nkeys)
{
	int first = PG_NARGS() - nkeys;
	TableSnapshot *snap = open_question(
		fcinfo, first > 0 ? PG_GETARG_OID(0) : default_table(false), overload, NULL);

	for (int i = 0; i < nkeys; i++)
		keys[i] =
			key_from_argument(PG_GETARG_DATUM(first + i), overload, key_kind(snap));
	return snap;
}

/* These three ask the shards of a table that has any. */
static inline DcStats
ask_stats(TableSnapshot *snap)
{
	return snap->shards != NIL ? shards_stats(snap) : serve_stats(snap);
}

static inline bool
ask_component(TableSnapshot *snap, DcKey key, DcComponent *component)
{
	return snap->shards != NIL ? shards_component(snap, key, component)
							   : serve_component(snap, key, component);
}

static inline bool
ask_connected(TableSnapshot *snap, DcKey a, DcKey b, bool *connected)
{
	return snap->shards != NIL ? shards_connected(snap, a, b, connected)
							   : serve_connected(snap, a, b, connected);
}

/* Fails if the index has min_points over 1, which the function that is called cannot serve. */
extern void refuse_density(FunctionCallInfo fcinfo, const TableSnapshot *snap);

/* Whether the table has had no point yet to settle its SRID, so that any would fit. */
extern bool awaits_srid(TableSnapshot *snap);

/* The rows of a result, each a key and perhaps a number. */
typedef struct Results
{
	KeyKind kind;
	DcComponent *items;
	size_t count;
	size_t capacity;
} Results;

/* A visitor for the engine, which copies a key and its number into a Results. */
extern void results_add(void *arg, DcComponent item);

/* The same for a key with no number. */
extern void results_add_key(void *arg, DcKey key);

/* One call of the engine, which adds to the results and may be made again. */
typedef DcStatus (*Gatherer)(DcEngine *engine, const void *question, Results *results);

/* Runs a question on the engine that has just been served, lets go, and returns what it found. */
extern Results results_gather_from(TableSnapshot *snap, DcEngine *engine,
								   Gatherer gather, const void *question);

/* The same, on any engine that holds the snapshot's rows. */
static inline Results
results_gather(TableSnapshot *snap, Gatherer gather, const void *question)
{
	return results_gather_from(snap, serve_engine(snap), gather, question);
}

/* Returns the keys, and their numbers if the function has a second column. */
extern Datum results_return(FunctionCallInfo fcinfo, const Results *results,
							KeyKind overload);

#endif
