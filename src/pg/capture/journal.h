/*
 * journal.h
 *	  The current transaction's changes to indexed tables.
 */
#ifndef DISKCONN_PG_JOURNAL_H
#define DISKCONN_PG_JOURNAL_H

#include "pg/log/log.h"
#include "pg/row/decode.h"

typedef struct Journal Journal;

/* Where a change comes from. */
typedef struct ChangeOrigin
{
	Oid source; /* the capture trigger that fired */
	CommandId command;
	bool unlogged;
} ChangeOrigin;

/* How much the journal knows of the changes that a snapshot sees. */
typedef enum OwnKnowledge
{
	OWN_ALL,    /* it lists every one */
	OWN_RECENT, /* it lists all but those lost by lost_at */
	OWN_NONE    /* only the table can tell */
} OwnKnowledge;

/* Lists with one xid and shortened_at are prefixes of each other. */
typedef struct OwnChanges
{
	OwnKnowledge knowledge;
	uint64 lost_at; /* 0 unless OWN_RECENT */
	uint64 xid;
	uint64 shortened_at;
	int length;
	const StringInfoData *list; /* its first length bytes, until own_clock advances */
} OwnChanges;

static inline const char *
own_changes_data(const OwnChanges *own)
{
	return own->length > 0 ? own->list->data : NULL;
}

/* The transaction's journal of an index, which is made if there is none. */
extern Journal *journal_for(const LogStream *stream, Oid table, Oid base);

/* Appends the addition or removal of a row.  The row matters only for ROW_SITE. */
extern void journal_record(Journal *journal, const ChangeOrigin *origin, RowKind kind,
						   const DcRow *row, bool byte_key, bool add);

/* The command changed the table in a way that cannot be listed. */
extern void journal_record_unknown(Journal *journal, CommandId command);

/* The captured changes that a snapshot with this command id sees. */
extern OwnChanges journal_select(const LogFilter *filter, CommandId curcid);

/*
 * Appends those of them that were made to the sources of a narrower filter.  They must all
 * be known.
 */
extern void journal_list(const LogFilter *filter, CommandId curcid, StringInfo changes);

/* Hears that a relation is about to be truncated. */
extern void journals_at_truncate(Oid relid);

/* Notes that this transaction has made the index, and built its shared engine. */
extern void journal_note_new_index(Journal *journal);

/*
 * Hears that this transaction has made or altered a trigger, which may be one of ours.
 */
extern void journals_at_alter_trigger(Oid trigger);

/* Takes back what an aborted subtransaction has recorded. */
extern void journals_at_subabort(SubTransactionId subxact);

/*
 * Logs the journals, after the last trigger of a transaction that is about to commit or
 * prepare, and returns the tables that had changes.  Indexes that it has dropped get no
 * entries.
 */
extern List *journals_write_log(bool preparing, bool dropped_triggers);

/* Forgets all journals, whose memory goes with the transaction's. */
extern void journals_at_end_of_xact(void);

#endif
