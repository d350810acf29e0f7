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

extern Journal *journal_for(const LogStream *stream, Oid table);
extern void journal_record(Journal *journal, const ChangeOrigin *origin, RowKind kind,
						   const DcRow *row, bool byte_key, bool add);
extern void journal_record_unknown(Journal *journal, CommandId command);
extern OwnChanges journal_select(const LogFilter *filter, CommandId curcid);

extern void journals_at_truncate(Oid relid);
extern void journals_at_alter_trigger(Oid trigger);
extern void journals_at_subabort(SubTransactionId subxact);
extern void journals_write_log(bool preparing, bool dropped_triggers);
extern void journals_at_end_of_xact(void);

#endif
