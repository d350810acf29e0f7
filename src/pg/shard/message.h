/*
 * message.h
 *	  What a coordinator and a shard say to each other.
 */
#ifndef DISKCONN_PG_MESSAGE_H
#define DISKCONN_PG_MESSAGE_H

#include "lib/stringinfo.h"

#include "pg/catalog/definition.h"

/* Covers all that this file describes. */
#define PROTOCOL_VERSION 1

/*
 * A request has the protocol version, a command id (see pin.c), the terms of terms.h, and one of these as a byte.  A
 * reply starts with a Heading.  In both, a list lasts to the end.
 */
typedef enum Request
{
	/* What follows in the request; and in the reply. */
	REQUEST_FIND,   /* keys; for each a flag, and if set its component */
	REQUEST_GROUND, /* nothing; patches */
	REQUEST_BORDER, /* patches; a patch's number, key, disk and component of each row */
	REQUEST_COMPONENTS, /* nothing; components */
	REQUEST_TOUCHING,   /* a disk; components */
	REQUEST_MEMBERS,    /* keys; keys */
	REQUEST_NEIGHBORS,  /* a key; keys */
	REQUEST_LABELS /* nothing; for each row a flag, if set a new component, and the key */
} Request;

/* Equal versions, from whichever server, mean the same rows. */
typedef struct Heading
{
	uint64 incarnation;
	uint64 version;
	uint64 rows;
	uint64 components;
	CommandId command; /* of the snapshot that answered */
} Heading;

typedef struct Message
{
	StringInfoData bytes;
	const Definition *definition; /* says what its keys and groups are */
} Message;

/* A patch, with its group as text if the index has groups. */
typedef struct Patch
{
	DcPatch box;
	char *group;
} Patch;

/* An empty message, in the current memory context. */
extern Message *message_create(const Definition *definition);

/* Whether some of a message is still to be read. */
static inline bool
message_has_more(const Message *message)
{
	return message->bytes.cursor < message->bytes.len;
}

/* Each of these appends to a message.  The first two can be an engine's visitors. */
extern void put_key(void *arg, DcKey key);
extern void put_component(void *message, DcComponent component);
extern void put_text(Message *message, const char *text);
extern void put_disk(Message *message, DcDisk disk);
extern void put_patch(Message *message, const Patch *patch);
extern void put_heading(Message *message, Heading heading);

/* Each of these reads on, into the current memory context, and fails on what is malformed. */
extern DcKey get_key(Message *message);
extern DcComponent get_component(Message *message);
extern char *get_text(Message *message);
extern DcDisk get_disk(Message *message);
extern Patch *get_patch(Message *message);
extern Heading get_heading(Message *message);

#endif
