/*
 * decode.h
 *	  Turning a table's row into the engine's.
 */
#ifndef DISKCONN_PG_DECODE_H
#define DISKCONN_PG_DECODE_H

#include "executor/tuptable.h"

#include "pg/catalog/projection.h"

/* A definition, bound to the table itself or to one of its partitions. */
typedef struct RowDecoder
{
	const Definition *definition;
	int offsets[NUM_ROLES]; /* into a slot's arrays; -1 if the role is not used */
	int natts;              /* how many columns a slot must deform */
} RowDecoder;

typedef enum RowKind
{
	ROW_SITE,
	ROW_LEFT_OUT,
	ROW_BAD
} RowKind;

/*
 * Binds a definition, which must outlive the decoder, to its table or to a partition.
 * For a view, it reads what project_row() gives.
 */
extern void row_decoder_init(RowDecoder *decoder, const Definition *definition,
							 Oid relid);

/*
 * Reads a row, but for its group's hash; *row is whole only for ROW_SITE.  A bad value
 * is an error, unless bad_ok.
 */
extern RowKind row_decode(const RowDecoder *decoder, TupleTableSlot *slot, bool bad_ok,
						  DcRow *row);

/* Readies a decoded or logged row for an engine; see group.c. */
extern void row_hash_group(const Definition *definition, DcRow *row);

/*
 * A hash of all that an engine keeps of a row, which is NULL if it is left out.  Such
 * hashes add up to the digest of a set of rows.
 */
extern uint64 row_hash(const DcRow *row, bool byte_key);

/* Makes a row point only into the current memory context. */
extern void row_keep(const Definition *definition, DcRow *row);

/* Finds the SRID of the row's location.  False if that is no point. */
extern bool row_find_srid(const RowDecoder *decoder, TupleTableSlot *slot, int32 *srid);

/* Whether a column, which both slots have deformed, is stored identically. */
extern bool slots_agree_on(const TupleTableSlot *a, const TupleTableSlot *b,
						   int offset);

/* Whether the indexed columns are stored identically.  Detoasts nothing. */
extern bool rows_look_alike(const RowDecoder *decoder, TupleTableSlot *a,
							TupleTableSlot *b);

/* The same for some of the columns from which a view computes those; see Projection. */
extern bool inputs_look_alike(const Bitmapset *inputs, TupleTableSlot *a,
							  TupleTableSlot *b);

/*
 * Checks a disk that a call gives, and fails if it is bad.  An empty location is put at
 * the origin.
 */
extern DcDisk disk_from_arguments(const Location *location, double radius, int64 time,
								  const DcMetric *metric);

#endif
