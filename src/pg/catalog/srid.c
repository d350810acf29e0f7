/*
 * srid.c
 *	  Settling an index's SRID, and with it the metric.
 *
 * All of an index's points have one SRID, so that a writer can check a row by itself.
 * It comes from the column's type, or else from the rows.  If neither tells, the index
 * assumes the usual one and stays open: a writer that brings another to a table with no
 * other points rewrites the definition.  That happens at most once, and is the only
 * time that writers can wait for each other.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/base/locks.h"
#include "pg/catalog/members.h"
#include "pg/catalog/projection.h"
#include "pg/catalog/srid.h"
#include "pg/catalog/triggers.h"
#include "pg/types/spheroid.h"

#define NO_POINT (-1)

static int32
find_srid_in(const Definition *definition, Oid relid, Snapshot snapshot, int32 except)
{
	Projector *projector =
		definition_is_of_view(definition)
			? projector_create(projection_plan(definition, relid, false))
			: NULL;
	int attnum =
		projector != NULL
			? ROLE_LOCATION + 1
			: get_attnum(relid, NameStr(definition->columns[ROLE_LOCATION].name));
	Relation relation = table_open(relid, NoLock);
	TupleTableSlot *slot = table_slot_create(relation, NULL);
	TableScanDesc scan = table_beginscan(relation, snapshot, 0, NULL);
	MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "diskconn row",
												  ALLOCSET_SMALL_SIZES);
	int32 srid = NO_POINT;

	while (srid == NO_POINT && table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		MemoryContext caller = MemoryContextSwitchTo(context);
		Location location = {.shape = SHAPE_EMPTY};
		TupleTableSlot *row = projector != NULL ? project_row(projector, slot) : slot;
		bool isnull = true;
		Datum value = row != NULL ? slot_getattr(row, attnum, &isnull) : (Datum) 0;

		if (!isnull)
			location = location_from_datum(value, &definition->location_type);
		if (location.shape != SHAPE_EMPTY && location.srid != except)
			srid = location.srid;
		MemoryContextSwitchTo(caller);
		MemoryContextReset(context);
		CHECK_FOR_INTERRUPTS();
	}
	MemoryContextDelete(context);
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	table_close(relation, NoLock);
	return srid;
}

/* An SRID other than except that a row has, committed or not; or else NO_POINT. */
static int32
find_srid(const Definition *definition, List *members, int32 except)
{
	int32 srid = NO_POINT;
	SnapshotData dirty;
	RoleSwitch role;
	ListCell *cell;

	role = become_scanner(definition);
	InitDirtySnapshot(dirty);
	foreach(cell, members)
	{
		const Member *member = lfirst(cell);

		if (srid == NO_POINT && get_rel_relkind(member->relid) == RELKIND_RELATION)
			srid = find_srid_in(definition, member->relid, &dirty, except);
	}
	restore_role(&role);
	return srid;
}

static bool
is_web_mercator(int32 srid)
{
	return srid == 3857 || srid == 3785 || srid == 900913 || srid == 102100 ||
		   srid == 102113;
}

static void
set_srid(Definition *definition, int32 srid, bool geodesic, bool metric_given)
{
	const char *column = NameStr(definition->columns[ROLE_LOCATION].name);

	srid = effective_srid(srid, geodesic);
	if (definition->location_type.kind != LOCATION_POINT)
		definition->srid = srid;

	if (geodesic && !spheroid_of_srid(srid, &definition->metric))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("SRID %d of column \"%s\" is not longitude and latitude", srid,
				   column),
			errhint(
				"Create the index with metric => 'planar', or convert the column with ST_Transform()."));
	if (!geodesic && !metric_given && spheroid_of_srid(srid, &definition->metric))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("column \"%s\" holds longitude and latitude, so it needs a metric",
				   column),
			errdetail("With SRID %d, a radius could mean degrees or metres.", srid),
			errhint(
				"Create the index with metric => 'geodesic' for metres on the globe, or with metric => 'planar' for degrees on a flat map."));
	if (is_web_mercator(srid))
		ereport(
			NOTICE,
			errmsg(
				"column \"%s\" is in Web Mercator, whose unit is a metre only on the equator",
				column),
			errdetail(
				"At 60 degrees of latitude, a radius reaches half as far as it says."),
			errhint(
				"For metres, index a view that has ST_Transform(%s, 4326)::geography.",
				quote_identifier(column)));
}

void
srid_resolve(Definition *definition, List *members, bool geodesic, bool metric_given)
{
	int32 srid = definition->location_type.srid;

	if (srid == SRID_NONE && definition->location_type.kind != LOCATION_POINT)
		srid = find_srid(definition, members, NO_POINT);
	if (srid == NO_POINT)
	{
		definition->openness = metric_given ? OPEN_TO_ANY : OPEN_TO_UNAMBIGUOUS;
		srid = SRID_NONE;
	}
	set_srid(definition, srid, geodesic, metric_given);
}

static int32
find_srid_in_table(const Definition *definition, int32 except)
{
	return find_srid(definition, find_members(definition->table, AccessShareLock, NULL),
					 except);
}

/* Rewrites an open definition, unless some point has another SRID. */
static void
adopt(const Definition *definition, int32 srid)
{
	LOCKTAG tag = lock_tag(LOCK_SRID, MyDatabaseId, definition->table);
	Definition current;

	/* Only the look under the lock counts, but a row that must fail need not wait. */
	if (find_srid_in_table(definition, srid) != NO_POINT)
		return;

	LockAcquire(&tag, ExclusiveLock, false, false);
	AcceptInvalidationMessages();
	if (!definition_load(definition->table, &current) || current.openness == SETTLED ||
		find_srid_in_table(&current, srid) != NO_POINT)
	{
		LockRelease(&tag, ExclusiveLock, false);
		return;
	}
	set_srid(&current, srid, current.metric.geodesic, current.openness == OPEN_TO_ANY);
	current.openness = SETTLED;
	triggers_rewrite_definition(&current);
}

void
srid_admit(const Definition *definition, int32 srid)
{
	LOCKTAG tag = lock_tag(LOCK_SRID, MyDatabaseId, definition->table);

	if (!srid_fits(definition, srid))
		adopt(definition, srid);
	else if (LockAcquire(&tag, ShareLock, false, false) == LOCKACQUIRE_OK)
		AcceptInvalidationMessages();
}

void
srid_settle(const Definition *definition)
{
	int32 srid;

	if (definition->openness == SETTLED)
		return;
	srid = find_srid_in_table(definition, NO_POINT);
	if (srid == NO_POINT || srid_fits(definition, srid))
		return;
	PreventCommandIfReadOnly("dc_reindex()");
	adopt(definition, srid);
}
