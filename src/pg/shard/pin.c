/*
 * pin.c
 *	  Keeping a statement's answers from seeing its own writes to a shard.
 *
 * Each request is a new statement on the shard, and would see all that the transaction has written
 * there by then.  A DELETE would find its condition changing under it.  So all requests for one of
 * our commands name the shard's command that answered the first.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/shard/pin.h"

typedef struct PinKey
{
	Oid partition;
	Oid user; /* whose mapping picks the connection */
	CommandId command;
} PinKey;

typedef struct Pin
{
	PinKey key;
	CommandId remote;
} Pin;

static HTAB *pins; /* of this transaction */

static void
forget_pins(void *unused)
{
	pins = NULL;
}

CommandId *
pin_for(Oid partition)
{
	static MemoryContextCallback at_end = {.func = forget_pins};
	PinKey key = {partition, GetUserId(), GetActiveSnapshot()->curcid};
	bool found;
	Pin *pin;

	if (pins == NULL)
	{
		HASHCTL options = {.keysize = sizeof(PinKey),
						   .entrysize = sizeof(Pin),
						   .hcxt = TopTransactionContext};

		pins = hash_create("diskconn pins", 8, &options,
						   HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
		MemoryContextRegisterResetCallback(TopTransactionContext, &at_end);
	}
	pin = hash_search(pins, &key, HASH_ENTER, &found);
	if (!found)
		pin->remote = InvalidCommandId;
	return &pin->remote;
}
