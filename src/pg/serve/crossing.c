/*
 * crossing.c
 *	  The committed changes between two states of an indexed table.
 *
 * For a leaf that both states have under one print, they are in the log.  A leaf that
 * only the destination has is read whole, if it is small.  One that only the origin has
 * cannot be read, so it must have been empty, or the log must show all its rows leaving.
 * The log may have missed some of that leaf's changes, and so we go by its digest: the
 * sum of its rows' hashes, which comes to zero only if none is left.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/snapmgr.h"

#include "pg/log/change.h"
#include "pg/row/scan.h"
#include "pg/serve/crossing.h"

/* About the rows on a page of a narrow table. */
#define ROWS_PER_BLOCK 128

/* How the leaves of the two states correspond. */
typedef struct Pairing
{
	int *origin_of; /* each present leaf's place in the origin, or -1 */
	List *arrived;  /* the OIDs of the leaves to read */
	List *departed; /* the places in the origin of those that had rows, and are gone */
} Pairing;

static bool
is_wanted(const Destination *to, const Leaf *leaf)
{
	return to->snapshot == NULL || (list_member_oid(to->leaves, leaf->relid) &&
									list_member_oid(to->covered, leaf->relid));
}

/* Both states list their leaves in order of OID. */
static Pairing
pair_leaves(const Storage *storage, const Origin *from, const Destination *to)
{
	int present = list_length(storage->leaves);
	Pairing pairing = {.origin_of = palloc(present * sizeof(int))};
	List *kept = NIL;
	int i = 0;

	memset(pairing.origin_of, -1, present * sizeof(int));
	for (int old = 0; old < from->nleaves; old++)
	{
		const Leaf *leaf = &from->leaves[old];

		while (i < present && storage->leaf_prints[i].relid < leaf->relid)
			i++;
		if (i < present && storage->leaf_prints[i].print == leaf->print &&
			is_wanted(to, leaf))
		{
			pairing.origin_of[i] = old;
			kept = lappend_oid(kept, leaf->relid);
		}
		else if (from->digests == NULL || from->digests[old] != 0)
			pairing.departed = lappend_int(pairing.departed, old);
	}
	if (to->snapshot != NULL || list_length(kept) < present)
		pairing.arrived = list_difference_oid(
			to->snapshot != NULL ? to->leaves : storage->leaves, kept);
	list_free(kept);
	return pairing;
}

/* A filter for the leaves that are kept, and for some of the origin's besides. */
static LogFilter
narrow_filter(const IndexedTable *indexed, const Pairing *pairing, const Origin *from,
			  List *others)
{
	LogFilter filter = indexed->filter;
	ListCell *cell;

	filter.sources = palloc(from->nleaves * sizeof(Oid));
	filter.nsources = 0;
	for (int i = 0; i < list_length(indexed->storage.leaves); i++)
	{
		if (pairing->origin_of[i] >= 0)
			filter.sources[filter.nsources++] = indexed->storage.leaf_prints[i].source;
	}
	foreach(cell, others)
		filter.sources[filter.nsources++] = from->leaves[lfirst_int(cell)].source;
	qsort(filter.sources, filter.nsources, sizeof(Oid), oid_cmp);
	return filter;
}

static bool
read_log(const LogFilter *filter, const Origin *from, const Destination *to,
		 int64 limit, Crossing *crossing, uint64 *gains)
{
	static const BuildReason obstacles[] = {[GAP_MARKED] = BUILD_BULK,
											[GAP_TOO_LONG] = BUILD_CHEAPER,
											[GAP_TRIMMED] = BUILD_TRIMMED};
	GapResult gap = log_read_gap(filter, &from->moment, to->moment, limit,
								 crossing->changes, gains);

	crossing->obstacle = obstacles[gap];
	return gap == GAP_READ;
}

/* Reads the log, and carries the origin's digests over.  False if a leaf left with rows. */
static bool
cross_with_digests(const IndexedTable *indexed, const Pairing *pairing,
				   const Origin *from, const Destination *to, int64 limit,
				   Crossing *crossing)
{
	LogFilter filter = narrow_filter(indexed, pairing, from, pairing->departed);
	uint64 *gains = palloc0(filter.nsources * sizeof(uint64));
	bool crossed = read_log(&filter, from, to, limit, crossing, gains);
	ListCell *cell;

	foreach(cell, pairing->departed)
	{
		int old = lfirst_int(cell);

		crossed &= from->digests[old] +
					   gains[log_filter_find(&filter, from->leaves[old].source)] ==
				   0;
		crossing->obstacle = BUILD_DDL;
	}
	crossing->digests = palloc0(list_length(indexed->storage.leaves) * sizeof(uint64));
	for (int i = 0; i < list_length(indexed->storage.leaves); i++)
	{
		int old = pairing->origin_of[i];

		if (old >= 0)
			crossing->digests[i] =
				from->digests[old] +
				gains[log_filter_find(&filter, from->leaves[old].source)];
	}
	return crossed;
}

typedef struct Additions
{
	StringInfo changes;
	bool byte_keys;
} Additions;

static void
add_rows(void *arg, const DcRow *rows, size_t count)
{
	const Additions *additions = arg;

	for (size_t i = 0; i < count; i++)
		changes_add_row(additions->changes, &rows[i], additions->byte_keys, true);
}

static void
read_arrived(const IndexedTable *indexed, const Pairing *pairing, Snapshot snapshot,
			 Crossing *crossing)
{
	Additions additions = {crossing->changes,
						   indexed->definition.key_kind != KEY_INTEGER};
	uint64 *digests = palloc0(list_length(pairing->arrived) * sizeof(uint64));
	RowConsumer consumer = {.sink = add_rows, .arg = &additions, .digests = digests};

	scan_table(&indexed->definition, pairing->arrived, snapshot, &consumer);
	while (consumer.left_out-- > 0)
		changes_add_left_out(crossing->changes, true);
	for (int i = 0;
		 crossing->digests != NULL && i < list_length(indexed->storage.leaves); i++)
	{
		if (pairing->origin_of[i] < 0)
			crossing->digests[i] = *digests++;
	}
}

bool
crossing_find(const IndexedTable *indexed, const Origin *from, const Destination *to,
			  int64 limit, Crossing *crossing)
{
	Pairing pairing;

	crossing->kept = indexed->filter;
	crossing->digests = NULL;
	if (from->fingerprint == indexed->storage.fingerprint && from->digests == NULL &&
		to->snapshot == NULL)
		return read_log(&indexed->filter, from, to, limit, crossing, NULL);

	pairing = pair_leaves(&indexed->storage, from, to);
	crossing->obstacle = BUILD_DDL;
	if (from->common_print != indexed->storage.common_print ||
		(from->digests == NULL && pairing.departed != NIL) ||
		count_blocks(pairing.arrived) > indexed->filter.stream.budget / ROWS_PER_BLOCK)
		return false;
	crossing->kept = narrow_filter(indexed, &pairing, from, NIL);
	if (from->digests != NULL
			? !cross_with_digests(indexed, &pairing, from, to, limit, crossing)
			: !read_log(&crossing->kept, from, to, limit, crossing, NULL))
		return false;

	if (to->snapshot != NULL)
	{
		crossing->digests = NULL;
		read_arrived(indexed, &pairing, to->snapshot, crossing);
	}
	else if (pairing.arrived != NIL)
	{
		read_arrived(indexed, &pairing, push_committed_snapshot(GetActiveSnapshot()),
					 crossing);
		PopActiveSnapshot();
	}
	return true;
}
