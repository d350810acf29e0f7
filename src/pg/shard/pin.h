/*
 * pin.h
 *	  Keeping a statement's answers from seeing its own writes to a shard.
 */
#ifndef DISKCONN_PG_PIN_H
#define DISKCONN_PG_PIN_H

/*
 * The command of the shard's transaction as of which it answers for the active snapshot.
 * That is InvalidCommandId, for the latest, until the caller stores the one that first did.
 */
extern CommandId *pin_for(Oid partition);

#endif
