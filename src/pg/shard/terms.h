/*
 * terms.h
 *	  What the indexes of a coordinator and a shard must agree on.
 */
#ifndef DISKCONN_PG_TERMS_H
#define DISKCONN_PG_TERMS_H

#include "pg/shard/message.h"

/* Writes the terms of the message's index, as they apply to one of its foreign partitions. */
extern void put_terms(Message *request, Oid partition);

/* Reads terms, and fails unless the message's index keeps them.  An empty one has any SRID. */
extern void check_terms(Message *request, bool empty);

#endif
