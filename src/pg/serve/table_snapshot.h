/*
 * view.h
 *	  An index as one snapshot sees it.
 */
#ifndef DISKCONN_VIEW_H
#define DISKCONN_VIEW_H

#include "instance.h"
#include "labels.h"

/* Within a transaction, snapshots that agree in these see the same rows. */
typedef struct SnapshotKey
{
	TransactionId xmax;
	uint64 running; /* a digest */
	CommandId curcid;
	uint64 own_clock;
} SnapshotKey;

/*
 * What an engine holds besides the committed rows and the changes that its position
 * lists.  Only an engine on the same basis can be moved to serve a view.
 */
typedef struct Basis
{
	OwnKnowledge knowledge;
	uint64 stamp;
	CommandId command;
	uint64 leaves; /* a digest, if they are not the table's present ones */
} Basis;

typedef struct View
{
	DiskIndex *index;
	uint64 serial; /* changes when the struct is reused for another snapshot */
	SnapshotKey key;
	uint64 fingerprint;
	List *leaves;          /* the relations that its rows are in, ascending */
	TimestampTz statement; /* the last to open it */

	Position position;
	Basis basis;
	bool mid_statement; /* it sees changes whose triggers have not fired */
	bool covered;       /* see storage.c */
	bool may_share;     /* use the shared engine */
	bool may_build;     /* build the shared engine */

	uint64 version;     /* of an engine state that is known to serve it */
	Instance *acquired; /* between serve_engine() and serve_done() */
	int64 effort;       /* spent on its questions so far, counted in questions */
	Labels *labels;
} View;

#define CACHED_VIEWS 4

/* This transaction's views of one index, and the engine that it has to itself. */
typedef struct ViewCache
{
	DiskIndex *index;
	View views[CACHED_VIEWS];
	View *recent[CACHED_VIEWS]; /* the most recently opened first */
	uint64 predicate_locked;    /* the fingerprint when we last took those locks */

	Instance *private;
	Basis private_basis;
	bool private_covered;
	int mid_statement_builds;
	int64 pull; /* what our moves of the shared engine have cost others */

	struct ViewCache *next;
} ViewCache;

extern View *view_open(DiskIndex *index, const FmgrInfo *call);
extern bool view_is_current(const View *view);
extern void views_at_end_of_xact(void);

#endif
