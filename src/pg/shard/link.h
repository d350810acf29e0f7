/*
 * link.h
 *	  Sending a request to a shard, over the connection that postgres_fdw has to it.
 */
#ifndef DISKCONN_PG_LINK_H
#define DISKCONN_PG_LINK_H

#include "pg/shard/message.h"

/* The function that dc_share() makes beside a table. */
#define SHARED_FUNCTION "dc_shard"

/* A foreign partition's reply.  Any failure is an error that names the partition. */
extern Message *link_exchange(Oid partition, const Message *request);

#endif
