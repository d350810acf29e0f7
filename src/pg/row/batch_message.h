/*
 * batch_message.h
 *	  A batch of rows as bytes, for another process of the same server.
 */
#ifndef DISKCONN_PG_BATCH_MESSAGE_H
#define DISKCONN_PG_BATCH_MESSAGE_H

#include "lib/stringinfo.h"

#include "pg/row/scan.h"

/* Replaces what the message holds. */
extern void batch_to_message(const Definition *definition, const RowBatch *batch,
							 StringInfo message);

/* Turns a message, which must be aligned, back into the batch where it lies. */
extern const RowBatch *batch_from_message(const Definition *definition, void *message);

#endif
