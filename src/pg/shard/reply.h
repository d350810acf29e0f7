/*
 * reply.h
 *	  A shard's side: answering a coordinator's requests.
 */
#ifndef DISKCONN_PG_REPLY_H
#define DISKCONN_PG_REPLY_H

#include "pg/serve/table_snapshot.h"
#include "pg/shard/message.h"

/* Reads a request up to its terms, and makes active the snapshot that it asks for. */
extern void shard_push_snapshot(Message *request);

/* Answers the rest of a request, about the rows that a snapshot sees on this server. */
extern Message *shard_reply(TableSnapshot *snap, Message *request);

#endif
