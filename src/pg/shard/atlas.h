/*
 * atlas.h
 *	  What a coordinator knows of a table's shards: their grounds and their borders.
 */
#ifndef DISKCONN_PG_ATLAS_H
#define DISKCONN_PG_ATLAS_H

#include "pg/serve/table_snapshot.h"
#include "pg/shard/merge.h"
#include "pg/shard/message.h"

typedef struct Shard
{
	Oid relid; /* see merge.h */
	Heading heading;

	MemoryContext ground_context;
	bool has_ground;
	List *ground;   /* its Patches */
	DcPatch bounds; /* of those, if there are any */

	MemoryContext border_context;
	Message
		*facing; /* the others' patches that the border is for; NULL if there is none */
	List *border; /* BorderRows */
} Shard;

typedef struct Atlas
{
	MemoryContext context;
	uint64 common_print; /* of the table's storage */
	List *relids;
	List *shards;

	MemoryContext merge_context;
	Merge *merge; /* NULL unless it is of the shards' latest headings */

	/* For ask.c: the labels that go with the merge, and the call that last checked it. */
	const Labels *labels;
	const TableSnapshot *checked_for;
	uint64 checked_clock;
	Oid checked_user;
	TimestampTz checked_statement;
} Atlas;

/* The atlas of a table snapshot's shards, which may be out of date. */
extern Atlas *atlas_open(const TableSnapshot *snap);

/*
 * Asks one shard, and returns its reply past the heading.  If it has other rows than the atlas
 * says, the merge goes.  The items are optional.
 */
extern Message *atlas_ask(TableSnapshot *snap, Shard *shard, Request kind,
						  const Message *items);

/* Asks every shard, and brings the merge up to date with the list of replies that it returns. */
extern List *atlas_ask_all(TableSnapshot *snap, Request kind, const Message *items);

#endif
