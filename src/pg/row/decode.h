/*
 * decode.h
 *	  Turning a table's row into the engine's.
 */
#ifndef DISKCONN_PG_DECODE_H
#define DISKCONN_PG_DECODE_H

#include "executor/tuptable.h"

#include "pg/catalog/definition.h"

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

extern void row_decoder_init(RowDecoder *decoder, const Definition *definition,
							 Oid relid);
extern RowKind row_decode(const RowDecoder *decoder, TupleTableSlot *slot, bool bad_ok,
						  DcRow *row);
extern void row_hash_group(const Definition *definition, DcRow *row);
extern DcRow row_copy(const Definition *definition, DcRow row);
extern bool row_find_srid(const RowDecoder *decoder, TupleTableSlot *slot, int32 *srid);
extern bool rows_look_alike(const RowDecoder *decoder, TupleTableSlot *a,
							TupleTableSlot *b);
extern DcDisk disk_from_arguments(const Location *location, double radius,
								  const DcMetric *metric);

#endif
