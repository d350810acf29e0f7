/*
 * lineage.c
 *	  Who made the row versions that this transaction has removed.
 *
 * At READ COMMITTED a statement can remove a version that is newer than its snapshot.
 * The next statement takes a new snapshot, which sees both the version and its removal.
 * But the actions of a rule share one snapshot and only advance its command id.  The
 * later ones then see the removal of a version that they do not see, and still see the
 * version before it.  No list of changes describes that, so they have to scan.
 *
 * We keep one entry for each recent transaction whose versions we have removed.
 */
#include "postgres.h"

#include "access/subtrans.h"
#include "access/xact.h"
#include "common/hashfn.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/capture/lineage.h"

typedef struct Maker
{
	uint64 xid;
	CommandId command; /* the first of ours to remove something that it made */
	char status;
} Maker;

#define SH_PREFIX makers
#define SH_ELEMENT_TYPE Maker
#define SH_KEY_TYPE uint64
#define SH_KEY xid
#define SH_HASH_KEY(table, key) murmurhash32((uint32) (key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static makers_hash *makers; /* in TopTransactionContext */
static uint64 newest_maker;

/* A statement tends to remove many versions of one maker in a row. */
static TransactionId last_xmin;
static CommandId last_command;

void
lineage_note_removal(TransactionId xmin, CommandId command)
{
	Maker *maker;
	bool found;

	/* Every snapshot that we have or will take sees what is older than the oldest. */
	if ((xmin == last_xmin && command >= last_command) ||
		TransactionIdPrecedes(xmin, TransactionXmin) ||
		TransactionIdIsCurrentTransactionId(xmin))
		return;

	if (makers == NULL)
		makers = makers_create(TopTransactionContext, 4, NULL);
	maker =
		makers_insert(makers, widen_xid(SubTransGetTopmostTransaction(xmin)), &found);
	maker->command = found ? Min(maker->command, command) : command;
	newest_maker = Max(newest_maker, maker->xid);
	last_xmin = xmin;
	last_command = command;
}

bool
lineage_is_seen(const Moment *moment, CommandId curcid)
{
	makers_iterator iterator;
	const Maker *maker;

	if (makers == NULL)
		return true;
	for (int i = 0; i < moment->nrunning; i++)
	{
		maker = makers_lookup(makers, moment->running[i]);
		if (maker != NULL && maker->command < curcid)
			return false;
	}
	if (newest_maker < moment->xmax)
		return true;
	makers_start_iterate(makers, &iterator);
	while ((maker = makers_iterate(makers, &iterator)) != NULL)
	{
		if (maker->xid >= moment->xmax && maker->command < curcid)
			return false;
	}
	return true;
}

void
lineage_at_end_of_xact(void)
{
	makers = NULL;
	newest_maker = 0;
	last_xmin = InvalidTransactionId;
}
