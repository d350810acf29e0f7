/*
 * merge.h
 *	  Uniting the shards' components, given the rows on their borders.
 */
#ifndef DISKCONN_PG_MERGE_H
#define DISKCONN_PG_MERGE_H

#include "pg/catalog/definition.h"
#include "pg/types/key_map.h"

/* A shard is a foreign partition, or the table itself for the partitions on this server. */

/* A component of one shard. */
typedef struct Part
{
	Oid shard;
	DcComponent component;
} Part;

typedef struct BorderRow
{
	DcRow row;
	Part part;
} BorderRow;

typedef struct Merge Merge;

/*
 * Unites the parts of a list of BorderRows, in the current memory context.  The rows must last
 * as long as the result.
 */
extern Merge *merge_create(const Definition *definition, List *rows);

/* How many fewer components the table has than its shards do. */
extern uint64 merge_joins(const Merge *merge);

/* The table's component that a part belongs to. */
extern DcComponent merge_whole(const Merge *merge, Part part);

/* All the Parts of that component, among them a copy of this one. */
extern List *merge_siblings(const Merge *merge, Part part);

/* The BorderRows of other shards that touch a row of this one. */
extern List *merge_neighbors(Merge *merge, Oid shard, DcKey key);

/* Raises the error for a key that two shards have. */
extern _Noreturn void report_shared_key(const Definition *definition, DcKey key,
										Oid first, Oid second);

/* Maps a key to its shard, and raises that error if it has one already. */
extern void claim_key(const Definition *definition, KeyMap *claimed, DcKey key,
					  Oid shard);

#endif
